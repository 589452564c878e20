//! The thread that follows the hand, while hand valves are on.

use std::thread;
use std::time::Instant;

use uncoil_music::params::player;
use uncoil_vision::{FingerCalibration, FingerValves, Hand, HandTracker, InferenceError, Runtime};

use super::{MEMORY, PATIENCE, Shared};
use crate::lock;

pub(super) fn watch(shared: &Shared) {
    let mut valves = FingerValves::new(FingerCalibration::default());
    while !shared.is_stopping() {
        if let Some(runtime) = shared.runtime.get().filter(|_| is_wanted(shared)) {
            let followed = follow(shared, runtime, &mut valves);
            tell(shared, None, 0);
            if let Err(error) = followed {
                return log::error!("Hand valves have stopped: {error}");
            }
        }
        thread::sleep(PATIENCE);
    }
}

fn is_wanted(shared: &Shared) -> bool {
    shared.params.get(player::HAND_VALVES) > 0.0 && !shared.is_stopping()
}

fn follow(shared: &Shared, runtime: &Runtime, valves: &mut FingerValves) -> Result<(), InferenceError> {
    let mut tracker = HandTracker::new(runtime)?;
    let began = Instant::now();
    let (mut sequence, mut last_frame) = (0, began);
    while is_wanted(shared) {
        if let Some(calibration) = lock(&shared.fingers).take() {
            *valves = FingerValves::new(calibration);
        }
        match shared.camera.next_frame(sequence, PATIENCE) {
            Some(picture) => {
                (sequence, last_frame) = (picture.sequence, Instant::now());
                let at = picture.arrived.saturating_duration_since(began);
                let hand = tracker.track(&picture.frame, at)?;
                let down = valves.update(hand.as_ref(), at);
                tell(shared, hand, down);
            }
            None if last_frame.elapsed() > MEMORY => tell(shared, None, 0),
            None => {}
        }
    }
    Ok(())
}

fn tell(shared: &Shared, hand: Option<Hand>, fingers_down: u8) {
    shared.senses.see_fingers(fingers_down);
    let mut seen = lock(&shared.seen);
    (seen.hand, seen.fingers_down) = (hand, fingers_down);
}
