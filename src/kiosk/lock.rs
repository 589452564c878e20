//! The only way out by keyboard: Esc, the PIN, and Enter.

use bevy::input::keyboard::KeyboardInput;
use bevy::prelude::*;
use bevy::window::WindowCloseRequested;

use super::Config;
use super::config::PIN_DIGITS;
use crate::app::FrameStep;

const IDLE_S: f32 = 8.0;
/// With this many tries and then a rest, four digits take a day to guess, on average.
const TRIES: u32 = 3;
const REST_S: f32 = 60.0;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Lock>().add_systems(Update, read_keys.in_set(FrameStep::React));
}

#[derive(Resource, Default)]
pub(super) struct Lock {
    /// `None` while it is not being asked for.
    pub typed: Option<String>,
    idle_s: f32,
    misses: u32,
    rest_left_s: f32,
}

impl Lock {
    fn ask(&mut self, pin: &str) {
        self.typed = (!pin.is_empty() && self.rest_left_s <= 0.0).then(String::new);
        self.idle_s = 0.0;
    }

    /// Whether it opened. Keys count by their place, so the digits need no Shift on any layout.
    fn press(&mut self, key: KeyCode, pin: &str) -> bool {
        let name = format!("{key:?}");
        let digit = name.strip_prefix("Digit").or(name.strip_prefix("Numpad")).filter(|digit| digit.len() == 1);
        self.idle_s = 0.0;
        match (&mut self.typed, key, digit) {
            (None, KeyCode::Escape, _) => self.ask(pin),
            (Some(_), KeyCode::Escape, _) => self.typed = None,
            (Some(typed), KeyCode::Backspace, _) => drop(typed.pop()),
            (Some(typed), KeyCode::Enter | KeyCode::NumpadEnter, _) if typed == pin => return true,
            (Some(_), KeyCode::Enter | KeyCode::NumpadEnter, _) => {
                crate::say("A wrong PIN was typed.");
                (self.typed, self.misses) = (None, self.misses + 1);
                self.rest_left_s = if self.misses.is_multiple_of(TRIES) { REST_S } else { 0.0 };
            }
            (Some(typed), _, Some(digit)) if typed.len() < *PIN_DIGITS.end() => typed.push_str(digit),
            _ => {}
        }
        false
    }

    fn wait(&mut self, step_s: f32) {
        (self.idle_s, self.rest_left_s) = (self.idle_s + step_s, self.rest_left_s - step_s);
        self.typed.take_if(|_| self.idle_s > IDLE_S);
    }
}

fn read_keys(
    mut lock: ResMut<Lock>,
    (mut keys, mut closes): (MessageReader<KeyboardInput>, MessageReader<WindowCloseRequested>),
    (config, time): (Res<Config>, Res<Time<Real>>),
    mut exit: MessageWriter<AppExit>,
) {
    lock.wait(time.delta_secs());
    closes.read().for_each(|_| lock.ask(&config.pin));
    for key in keys.read().filter(|key| key.state.is_pressed() && !key.repeat) {
        if lock.press(key.key_code, &config.pin) {
            crate::say("The kiosk was left with its PIN.");
            exit.write(AppExit::Success);
        }
    }
}

#[cfg(test)]
mod tests {
    use KeyCode::*;

    use super::*;

    #[test]
    fn after_three_wrong_pins_even_the_right_one_must_wait() {
        let mut lock = Lock::default();
        let opens = |lock: &mut Lock, last| {
            [Escape, Digit1, Numpad2, Digit3, last, Enter].into_iter().any(|key| lock.press(key, "1234"))
        };
        assert!((0..3).all(|_| !opens(&mut lock, Digit5)) && !opens(&mut lock, Digit4));
        lock.wait(REST_S);
        assert!(opens(&mut lock, Digit4));
        let mut without_a_pin = Lock::default();
        assert!(![Escape, Enter].into_iter().any(|key| without_a_pin.press(key, "")));
    }
}
