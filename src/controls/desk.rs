//! The keyboard and the mouse, shared between the instrument and the interface. A release always gets through.

use bevy::input::keyboard::KeyboardInput;
use bevy::input::mouse::MouseButtonInput;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowFocused};
use uncoil_music::controls::Source;

use super::Bindings;
use crate::app::Screen;
use crate::ui::{Attention, FreeArea};

/// A widget that has the focus is worked with these.
const WIDGET_KEYS: [KeyCode; 5] =
    [KeyCode::Space, KeyCode::ArrowUp, KeyCode::ArrowDown, KeyCode::ArrowLeft, KeyCode::ArrowRight];
/// With one of these down a key is the system's shortcut, and its release may never come.
const SHORTCUT_KEYS: [KeyCode; 4] = [KeyCode::SuperLeft, KeyCode::SuperRight, KeyCode::AltLeft, KeyCode::ControlLeft];

pub(super) fn route_keys(
    mut keys: MessageReader<KeyboardInput>,
    mut focus: MessageReader<WindowFocused>,
    (bindings, attention, down): (Res<Bindings>, Res<Attention>, Res<ButtonInput<KeyCode>>),
    screen: Res<Screen>,
) {
    for key in keys.read().filter(|key| !key.repeat) {
        let is_typed = attention.typing && !matches!(key.key_code, KeyCode::Escape | KeyCode::F1 | KeyCode::F11);
        let works_widget = attention.on_widget && WIDGET_KEYS.contains(&key.key_code);
        let is_shortcut = down.any_pressed(SHORTCUT_KEYS) && !SHORTCUT_KEYS.contains(&key.key_code);
        let cancels = attention.learning && key.key_code == KeyCode::Escape;
        let is_the_labs = *screen == Screen::Lab && crate::lab::is_own_key(key);
        if !key.state.is_pressed() || !(is_typed || is_the_labs || works_widget || is_shortcut || cancels) {
            bindings
                .router
                .send(&Source::Key(format!("{:?}", key.key_code)), f32::from(u8::from(key.state.is_pressed())));
        }
    }
    if focus.read().filter(|change| !change.focused).count() > 0 {
        bindings.router.release_keys();
    }
}

pub(super) fn route_mouse(
    mut buttons: MessageReader<MouseButtonInput>,
    window: Single<&Window, With<PrimaryWindow>>,
    (bindings, attention, free): (Res<Bindings>, Res<Attention>, Res<FreeArea>),
    mut last_px: Local<Option<Vec2>>,
) {
    let plays = !attention.pointer_on_interface || attention.learning;
    for button in buttons.read().filter(|button| !button.state.is_pressed() || plays) {
        bindings
            .router
            .send(&Source::MouseButton(format!("{:?}", button.button)), f32::from(u8::from(button.state.is_pressed())));
    }
    let Some(at_px) = window.physical_cursor_position() else { return };
    // Where the pointer happens to lie when the window opens is not a move.
    if last_px.replace(at_px).is_some_and(|last_px| last_px != at_px) && plays {
        let whole = URect::from_corners(UVec2::ZERO, window.physical_size());
        let area =
            Some(free.in_pixels()).filter(|area| !area.is_empty() && !attention.learning).unwrap_or(whole).as_rect();
        let at = ((at_px - area.min) / area.size()).clamp(Vec2::ZERO, Vec2::ONE);
        bindings.router.send(&Source::MouseX, at.x);
        bindings.router.send(&Source::MouseY, 1.0 - at.y);
    }
}
