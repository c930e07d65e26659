//! An egui plugin that sends every clipboard copy to `host.js`. eframe's own copy does not report failure, and does not
//! work over plain HTTP.

use eframe::egui::{self, FullOutput, OutputCommand};
use image::ImageEncoder;

use super::host;

pub struct Clipboard;

impl egui::Plugin for Clipboard {
    fn debug_name(&self) -> &'static str {
        "clipboard"
    }

    fn output_hook(&mut self, _: &egui::Context, output: &mut FullOutput) {
        output.platform_output.commands.retain(|command| {
            match command {
                OutputCommand::CopyText(text) => host::copy_text(text),
                OutputCommand::CopyImage(picture) => {
                    let ([width, height], mut file) = (picture.size.map(|side| side as u32), Vec::new());
                    let encoder = image::codecs::png::PngEncoder::new(&mut file);
                    // If encoding fails, the file is empty. The browser then rejects it, which reports the failure.
                    _ = encoder.write_image(picture.as_raw(), width, height, image::ExtendedColorType::Rgba8);
                    host::copy_image(&file);
                }
                OutputCommand::OpenUrl(_) => return true,
            }
            false
        });
    }
}
