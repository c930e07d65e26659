//! A font for every script. It is large, so it is loaded only once some text needs it.

use eframe::egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use eframe::egui::{self, FontData, FontFamily, FontId, FullOutput, Shape};

use crate::editor::platform;

/// Looks through the text of each frame for a letter that the built-in fonts lack.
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

/// `packed` is the content of `unifont.otf.zlib`.
pub fn install(context: &egui::Context, packed: &[u8]) {
    let Ok(font) = miniz_oxide::inflate::decompress_to_vec_zlib(packed) else { return };
    let families = [FontFamily::Proportional, FontFamily::Monospace]
        .map(|family| InsertFontFamily { family, priority: FontPriority::Lowest });
    context.add_font(FontInsert::new("Unifont", FontData::from_owned(font), families.into()));
    context.request_repaint();
}
