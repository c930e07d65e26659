//! The GPU engine. This file opens a device, and turns wgpu's errors and device loss into [`Error`]s. [`Renderer`]
//! computes the samples.

mod loss;
mod renderer;
mod textures;

use std::sync::{Arc, Mutex, PoisonError};

use crate::Error;

pub use self::renderer::Renderer;

const NO_ADAPTER: &str = "no GPU was found. Install a Vulkan, Metal, DirectX 12 or OpenGL driver (on Debian or Ubuntu, \
    `apt install mesa-vulkan-drivers` gives one that needs no hardware)";

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub name: String,
    pub is_software: bool,
    /// The first error that wgpu reported since the last call to `check`. Without a handler to record errors here, wgpu
    /// would panic.
    fault: Arc<Mutex<Option<String>>>,
    /// This is the last field, so that it is dropped after the other handles.
    _closer: Arc<Closer>,
}

/// It is held while a device opens or closes. NVIDIA's driver can deadlock if two threads do either at once.
static TURN: Mutex<()> = Mutex::new(());

/// Holds the last handles to a device, so that it closes in its [`TURN`].
struct Closer(Option<(wgpu::Device, wgpu::Queue)>);

impl Drop for Closer {
    fn drop(&mut self) {
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.take();
    }
}

impl Gpu {
    /// Opens the best device among `backends`, which the environment variable `WGPU_BACKEND` can restrict further.
    /// With `needs_hardware`, a software device is refused.
    pub fn new(backends: wgpu::Backends, needs_hardware: bool) -> Result<Self, Error> {
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        pollster::block_on(Self::request(backends, needs_hardware))
    }

    /// The async version of [`Gpu::new`], for the web build, which cannot block.
    pub async fn request(backends: wgpu::Backends, needs_hardware: bool) -> Result<Self, Error> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        descriptor.backends &= backends;
        descriptor.flags = wgpu::InstanceFlags::empty().with_env();
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let adapter = wgpu::Instance::new(descriptor).request_adapter(&options).await.ok();
        let is_software =
            adapter.as_ref().is_some_and(|adapter| adapter.get_info().device_type == wgpu::DeviceType::Cpu);
        let adapter = adapter
            .filter(|_| !(needs_hardware && is_software))
            .ok_or_else(|| Error::Gpu(NO_ADAPTER.to_owned()))?;
        let request = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = adapter.request_device(&request).await.map_err(failure)?;
        let fault = Arc::new(Mutex::new(None));
        let record = |fault: Arc<Mutex<Option<String>>>| {
            move |message: String| {
                _ = fault.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(message)
            }
        };
        let (on_error, on_loss) = (record(fault.clone()), record(fault.clone()));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| on_error(error.to_string())));
        device.set_device_lost_callback(move |_, message| on_loss(format!("the device was lost. {message}")));
        // A browser may hide the adapter's name.
        let name =
            Some(adapter.get_info().name).filter(|name| !name.is_empty()).unwrap_or("WebGPU".to_owned());
        let _closer = Arc::new(Closer(Some((device.clone(), queue.clone()))));
        Ok(Self { device, queue, name, is_software, fault, _closer })
    }

    /// Waits for all submitted work, and returns any error that the device reported.
    pub fn finish(&self) -> Result<(), Error> {
        let waited = loss::unless_lost(|| self.device.poll(wgpu::PollType::wait_indefinitely()));
        waited.ok_or_else(|| failure("the device was lost"))?.map_err(failure)?;
        self.check()
    }

    /// Returns the recorded error, if there is one, and clears it.
    fn check(&self) -> Result<(), Error> {
        self.fault
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
            .map_or(Ok(()), |message| Err(failure(message)))
    }
}

/// A quick test for a hardware GPU, which returns false only if there is certainly none. It avoids loading the drivers,
/// which is slow, and makes some of them print errors.
pub fn may_have_hardware() -> bool {
    !cfg!(target_os = "linux")
        || ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].iter().any(|chosen| std::env::var_os(chosen).is_some())
        || ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0"]
            .iter()
            .any(|device| std::path::Path::new(device).exists())
}

/// Makes an error from the first 60 words of `cause`, on one line.
fn failure(cause: impl ToString) -> Error {
    let cause: String = cause.to_string().split_whitespace().take(60).collect::<Vec<_>>().join(" ");
    Error::Gpu(format!("the GPU failed: {cause}"))
}
