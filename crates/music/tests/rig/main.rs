//! Controls in, and MIDI out, as a player would notice them.

mod bindings;
mod layouts;
mod learning;
mod midi_in;
mod midi_out;
mod osc_in;

use std::sync::Arc;
use std::time::{Duration, Instant};

use proptest::test_runner::{Config, RngSeed};
use uncoil_music::controls::{Binding, Held, HeldReader, Layout, OscArg, Side, Source, Switchboard};
use uncoil_music::params::{Params, SharedParams};

/// A switchboard and its reader, on a clock that moves only when told.
struct Rig {
    board: Switchboard,
    reader: HeldReader,
    params: Arc<SharedParams>,
    now: Instant,
}

impl Rig {
    fn new(layout: Layout) -> Self {
        let params = Arc::new(SharedParams::new(&Params::default()));
        let board = Switchboard::new(layout, params.clone());
        Self { reader: board.held_reader(), board, params, now: Instant::now() }
    }

    fn usual() -> Self {
        Self::new(Layout::default())
    }

    fn with(bindings: impl Into<Vec<Binding>>) -> Self {
        Self::new(Layout { name: "Test".into(), bindings: bindings.into() })
    }

    fn send(&mut self, source: &Source, value: f32) -> &mut Self {
        self.board.send(source, value, self.now);
        self
    }

    fn tap(&mut self, source: &Source) -> &mut Self {
        self.send(source, 1.0).send(source, 0.0)
    }

    fn midi(&mut self, bytes: &[u8]) -> &mut Self {
        self.board.midi(bytes, self.now);
        self
    }

    fn osc(&mut self, address: &str, value: f32) -> &mut Self {
        self.board.osc(address, &[OscArg::Number(value)], self.now);
        self
    }

    fn read(&mut self) -> Held {
        self.after_ms(0)
    }

    fn after_ms(&mut self, millis: u64) -> Held {
        self.now += Duration::from_millis(millis);
        self.board.publish(self.now);
        self.reader.read_at(self.now)
    }
}

fn key(name: &str) -> Source {
    Source::Key(name.into())
}

fn button(name: &str, side: Option<Side>) -> Source {
    Source::PadButton { name: name.into(), side }
}

fn stick() -> Source {
    Source::PadAxis { name: "LeftStickY".into(), side: None }
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_near(value: f32, wanted: f32) {
    assert!((value - wanted).abs() < 0.01, "{value} is not {wanted}");
}
