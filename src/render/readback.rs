//! Reads a picture back from the GPU without blocking, since the web build cannot block.

use futures_channel::oneshot::{Receiver, channel};

use crate::Error;

pub struct Readback {
    device: wgpu::Device,
    buffer: wgpu::Buffer,
    mapped: Receiver<Result<(), wgpu::BufferAsyncError>>,
    pub size: [usize; 2],
}

impl Readback {
    pub(super) fn start(device: &wgpu::Device, queue: &wgpu::Queue, picture: &wgpu::Texture) -> Self {
        let pitch = (4 * picture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(pitch) * u64::from(picture.height()),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(pitch), ..Default::default() };
        let mut encoder = device.create_command_encoder(&Default::default());
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(picture.as_image_copy(), destination, picture.size());
        queue.submit([encoder.finish()]);
        let (sender, mapped) = channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
        Self {
            device: device.clone(),
            buffer,
            mapped,
            size: [picture.width(), picture.height()].map(|it| it as usize),
        }
    }

    /// Polls the readback. Returns the picture as tightly packed RGBA rows, or `None` if it is not ready yet.
    pub fn take(&mut self) -> Option<Result<Vec<u8>, Error>> {
        let failure =
            |cause: &dyn ToString| Error::Gpu(format!("the GPU gave no picture: {}", cause.to_string()));
        _ = self.device.poll(wgpu::PollType::Poll);
        let mapped = self.mapped.try_recv().transpose()?.map_err(|error| failure(&error));
        Some(mapped.and_then(|mapped| {
            mapped.map_err(|error| failure(&error))?;
            let bytes = self.buffer.get_mapped_range(..).map_err(|error| failure(&error))?;
            Ok(bytes
                .chunks(bytes.len() / self.size[1])
                .flat_map(|row| &row[..4 * self.size[0]])
                .copied()
                .collect())
        }))
    }
}
