//! Unifont, the fallback font for scripts that egui's fonts lack. It is large, so it is loaded only when needed.

use eframe::egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use eframe::egui::{self, FontData, FontFamily, FontId, FullOutput, Shape};

use crate::editor::platform;

/// An egui plugin that scans each frame's text, and loads the fallback font when a letter has no glyph.
#[derive(Default)]
pub struct MissingGlyphs {
    has_asked: bool,
}

impl egui::Plugin for MissingGlyphs {
    fn debug_name(&self) -> &'static str {
        "fonts"
    }

    fn output_hook(&mut self, context: &egui::Context, output: &mut FullOutput) {
        let texts = output.shapes.iter().filter_map(|clipped| match &clipped.shape {
            Shape::Text(text) if !text.galley.text().is_ascii() => Some(text.galley.text()),
            _ => None,
        });
        let mut letters = texts.flat_map(str::chars).filter(|it| !it.is_ascii() && it.is_alphanumeric());
        if !self.has_asked
            && letters.any(|letter| !context.fonts_mut(|fonts| fonts.has_glyph(&FontId::default(), letter)))
        {
            self.has_asked = true;
            platform::fetch_font(context);
        }
    }
}

/// Adds the fallback font to egui. `packed` is the content of `unifont.otf.zlib`.
pub fn install(context: &egui::Context, packed: &[u8]) {
    let Ok(font) = miniz_oxide::inflate::decompress_to_vec_zlib(packed) else { return };
    let families = [FontFamily::Proportional, FontFamily::Monospace]
        .map(|family| InsertFontFamily { family, priority: FontPriority::Lowest });
    context.add_font(FontInsert::new("Unifont", FontData::from_owned(font), families.into()));
    context.request_repaint();
}
