//! The thread that passes what is played on to the rest of the rig, as MIDI and OSC.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use rtrb::Consumer;
use uncoil_music::controls::{FaceState, HeldReader, OscState};
use uncoil_music::params::{SharedParams, rig};
use uncoil_music::{Gesture, Tone};

use super::{Board, LiveSetup};
use crate::midi::Status;
use crate::{Senses, lock};

const OSC_INTERVAL: Duration = Duration::from_millis(10);
const MIDI_INTERVAL: Duration = Duration::from_millis(1);

pub(super) struct Sender {
    played: Consumer<(Gesture, Tone)>,
    newest: (Gesture, Tone),
    board: Arc<Board>,
    params: Arc<SharedParams>,
    senses: Arc<Senses>,
    held: HeldReader,
}

impl Sender {
    pub(super) fn new(setup: &LiveSetup, played: Consumer<(Gesture, Tone)>, board: Arc<Board>) -> Self {
        let newest = (Gesture::REST, Tone::of(&Gesture::REST, &setup.params.snapshot()));
        Self {
            played,
            newest,
            board,
            params: Arc::clone(&setup.params),
            senses: Arc::clone(&setup.senses),
            held: setup.router.held_reader(),
        }
    }

    pub(super) fn run(mut self) {
        let mut osc_due = Instant::now();
        while !self.board.stopping.load(Ordering::Acquire) {
            let has_midi = self.send_midi();
            if Instant::now() >= osc_due {
                self.send_osc();
                osc_due = (osc_due + OSC_INTERVAL).max(Instant::now());
            }
            thread::sleep(if has_midi { MIDI_INTERVAL } else { osc_due.saturating_duration_since(Instant::now()) });
        }
        // Dropping the MIDI output ends its notes, and a last word ends the note of whoever listens to OSC.
        lock(&self.board.midi_out).take();
        self.newest.1.breath = 0.0;
        self.send_osc();
    }

    fn send_midi(&mut self) -> bool {
        let mut midi_out = lock(&self.board.midi_out);
        while let Ok((gesture, tone)) = self.played.pop() {
            midi_out.iter_mut().for_each(|midi_out| midi_out.play(&gesture, &tone));
            self.newest = (gesture, tone);
        }
        midi_out.as_ref().is_some_and(|midi_out| matches!(midi_out.status(), Status::Connected(_)))
    }

    fn send_osc(&mut self) {
        let (gesture, tone) = self.newest;
        if let Some(osc_out) = lock(&self.board.osc_out).as_mut() {
            let remote_face =
                self.held.read().remote_aperture.map(|aperture| FaceState { aperture, ..Default::default() });
            let state = OscState {
                face: remote_face.or(*lock(&self.senses.face)),
                partial: tone.partial,
                valves: gesture.valves,
                breath: tone.breath,
                pitch: tone.note,
                brassiness: f32::from_bits(self.board.brassiness_bits.load(Ordering::Relaxed)),
            };
            osc_out.send(&state, self.params.get(rig::OSC_FACE_OSC) > 0.0);
        }
    }
}
