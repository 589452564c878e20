//! The microphone's callback: it runs the gate, and passes breath straight to the audio node.

use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use uncoil_music::params::Params;
use uncoil_music::params::player::{self, BreathSource};
use uncoil_sound::gate::{Gate, GateSettings, Listen, SpeakerFeed};

use super::keeper::Request;
use super::monitor::Monitor;
use super::{Board, LiveSetup};
use crate::lock;

type Listener = Box<dyn FnMut(&[f32]) + Send>;

/// The gate as a player has set it.
pub fn gate_settings(params: &Params) -> GateSettings {
    let any_sound = params.choice::<BreathSource>(player::BREATH_SOURCE) == BreathSource::Sound;
    GateSettings {
        listen: if any_sound { Listen::AnySound } else { Listen::Blow },
        threshold: params.get(player::THRESHOLD),
        gain: params.get(player::MIC_GAIN),
    }
}

pub(super) fn maker(
    setup: &LiveSetup,
    speakers: SpeakerFeed,
    requests: mpsc::Sender<Request>,
    board: Arc<Board>,
) -> impl FnMut(u32) -> Listener + Send + use<> {
    let shared = (Arc::clone(&setup.params), Arc::clone(&setup.senses), speakers, board);
    move |rate_hz| {
        let (params, senses, speakers, board) = shared.clone();
        let mut gate = Gate::new(rate_hz);
        let (mut monitored, monitor) = Monitor::new(rate_hz);
        // The keeper is gone only when everything is stopping.
        let _ = requests.send(Request::Monitor(Box::new(monitor)));
        let (mut capture, captured) = rtrb::RingBuffer::new(10 * rate_hz as usize);
        *lock(&board.captured) = Some((rate_hz, captured));
        Box::new(move |mono| {
            if board.capturing.load(Ordering::Relaxed) {
                let _ = capture.push_partial_slice(mono);
            }
            gate.hear_speakers(&speakers);
            gate.process(mono, &gate_settings(&params.snapshot()));
            senses.hear(gate.reading());
            if board.monitoring.load(Ordering::Relaxed) {
                // What does not fit is dropped: the node has stalled, and old sound is of no use to it.
                let _ = monitored.push_partial_slice(mono);
            }
        })
    }
}
