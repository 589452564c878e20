//! The interface's colours and type. They come from the brass look: cyan for the player, and brass for sound.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_egui::EguiContext;
use bevy_egui::egui::{
    self, Color32, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin, Stroke, TextStyle, vec2,
};

pub(crate) const PLAYER: Color32 = Color32::from_rgb(0x7f, 0xe6, 0xee);
pub(crate) const BRASS: Color32 = Color32::from_rgb(0xff, 0xcb, 0x6b);
pub(crate) const WARNING: Color32 = Color32::from_rgb(0xff, 0x9a, 0x6b);
pub(crate) const TEXT: Color32 = Color32::from_rgb(0xdd, 0xd2, 0xc0);
pub(crate) const QUIET: Color32 = Color32::from_rgb(0xa3, 0x94, 0x7c);
pub(crate) const WELL: Color32 = Color32::from_rgb(0x0b, 0x09, 0x09);
pub(crate) const LINE: Color32 = Color32::from_rgb(0x3a, 0x31, 0x27);
const PANEL: Color32 = Color32::from_rgb(0x17, 0x14, 0x12);
const RAISED: Color32 = Color32::from_rgb(0x2a, 0x24, 0x1e);

/// Its context has had the fonts since the start of this pass.
#[derive(Component)]
pub(super) struct Themed;

pub(crate) fn surround() -> Color {
    Color::srgb_u8(PANEL.r(), PANEL.g(), PANEL.b())
}

pub(crate) fn display_family() -> FontFamily {
    FontFamily::Name("display".into())
}

/// It has no fill: the window has its colour already, which costs a software renderer far less.
pub(crate) fn panel_frame() -> Frame {
    Frame::new().inner_margin(Margin::symmetric(12, 8))
}

pub(crate) fn strip_frame() -> Frame {
    panel_frame().inner_margin(Margin::symmetric(12, 4))
}

pub(crate) fn card_frame() -> Frame {
    Frame::new().fill(PANEL).inner_margin(14).corner_radius(8).stroke(Stroke::new(1.0, LINE))
}

pub(super) fn install(mut commands: Commands, mut contexts: Query<(Entity, &mut EguiContext), Without<Themed>>) {
    for (entity, mut context) in &mut contexts {
        let context = context.get_mut();
        context.set_fonts(fonts());
        context.set_theme(egui::Theme::Dark);
        context.global_style_mut(style);
        context.options_mut(|options| options.zoom_with_keyboard = false);
        commands.entity(entity).insert(Themed);
    }
}

/// Inter, then DejaVu Sans for ♭, ♯ and other alphabets, then egui's own symbols.
fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let files: [(&str, &'static [u8]); 3] = [
        ("text", include_bytes!("../../assets/fonts/Inter-Regular.otf")),
        ("display", include_bytes!("../../assets/fonts/InterDisplay-Light.otf")),
        ("symbols", include_bytes!("../../assets/fonts/DejaVuSans.ttf")),
    ];
    fonts.font_data.extend(files.map(|(name, bytes)| (name.to_owned(), Arc::new(FontData::from_static(bytes)))));
    let fallbacks = fonts.families.remove(&FontFamily::Proportional).unwrap_or_default();
    for (family, first) in [(FontFamily::Proportional, "text"), (display_family(), "display")] {
        fonts
            .families
            .insert(family, [first.to_owned(), "symbols".to_owned()].into_iter().chain(fallbacks.clone()).collect());
    }
    fonts
}

fn style(style: &mut egui::Style) {
    let sizes =
        [(TextStyle::Small, 11.5), (TextStyle::Body, 13.5), (TextStyle::Button, 13.5), (TextStyle::Heading, 19.0)];
    style.text_styles.extend(sizes.map(|(text, size)| (text, FontId::proportional(size))));
    style.drag_value_text_style = TextStyle::Small;
    style.interaction.selectable_labels = false;
    style.spacing.item_spacing = vec2(8.0, 6.0);
    style.spacing.button_padding = vec2(8.0, 3.0);
    style.spacing.interact_size.y = 22.0;
    style.spacing.slider_rail_height = 4.0;
    style.spacing.combo_height = 360.0;
    style.spacing.indent = 14.0;
    style.spacing.scroll = egui::style::ScrollStyle::thin();

    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, WELL);
    (visuals.window_stroke, visuals.weak_text_color, visuals.warn_fg_color) =
        (Stroke::new(1.0, LINE), Some(QUIET), WARNING);
    (visuals.selection.bg_fill, visuals.selection.stroke) =
        (Color32::from_rgb(0x6b, 0x4f, 0x1e), Stroke::new(1.0, BRASS));
    (visuals.slider_trailing_fill, visuals.indent_has_left_vline, visuals.faint_bg_color) = (true, false, RAISED);
    visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.45 };
    let widgets = &mut visuals.widgets;
    // A widget with the keyboard's focus is drawn as active, so cyan shows where the focus is.
    let states = [
        (&mut widgets.noninteractive, PANEL, LINE, TEXT),
        (&mut widgets.inactive, RAISED, Color32::from_rgb(0x4d, 0x42, 0x34), TEXT),
        (&mut widgets.hovered, LINE, QUIET, Color32::WHITE),
        (&mut widgets.active, LINE, PLAYER, Color32::WHITE),
        (&mut widgets.open, LINE, QUIET, TEXT),
    ];
    for (state, fill, outline, text) in states {
        (state.bg_fill, state.weak_bg_fill, state.corner_radius) = (fill, fill, 4.into());
        (state.bg_stroke, state.fg_stroke) = (Stroke::new(1.0, outline), Stroke::new(1.2, text));
    }
}
