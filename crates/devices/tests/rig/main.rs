//! The router and real ports: UDP on loopback, and MIDI through JACK with `--features jack`.

#[cfg(feature = "jack")]
mod jack;
mod osc;

use std::process::Child;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use uncoil_devices::Router;
use uncoil_music::controls::{Action, Binding, Layout, Source};
use uncoil_music::params::{Params, SharedParams};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

fn params() -> Arc<SharedParams> {
    Arc::new(SharedParams::new(&Params::default()))
}

fn router() -> Router {
    Router::new(Layout::default(), params())
}

/// The limit only ends a test that has failed; it measures nothing.
#[track_caller]
fn wait_until(mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(20), "it never happened");
        thread::sleep(Duration::from_millis(5));
    }
}

/// A program that ends with its test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn the_audio_node_never_allocates_and_never_sees_half_a_change() {
    let bindings = [Action::Breath, Action::Valve(3), Action::Slide].map(|action| Binding::new(Source::MouseX, action));
    let router = Router::new(Layout { name: "All at once".into(), bindings: bindings.into() }, params());
    let (mut reader, done) = (router.held_reader(), AtomicBool::new(false));
    thread::scope(|scope| {
        scope.spawn(|| {
            (0..=50_000u16).for_each(|step| router.send(&Source::MouseX, f32::from(step) / 50_000.0));
            done.store(true, Ordering::Release);
        });
        while !done.load(Ordering::Acquire) {
            let held = assert_no_alloc(|| reader.read());
            assert!(held.breath == held.valves[3] && held.breath == held.slide, "{held:?}");
        }
    });
    assert_eq!((assert_no_alloc(|| reader.read()).breath, violation_count()), (1.0, 0));
}

#[cfg(not(feature = "jack"))]
#[test]
fn a_midi_port_that_cannot_be_had_is_explained_and_play_goes_on() {
    use uncoil_devices::midi::{self, MidiError, MidiIn, MidiOut, Status};
    use uncoil_music::{Gesture, Tone};

    let name = "no such synthesiser";
    let fault = midi::list_outputs().err().unwrap_or(MidiError::NotFound(name.into()));
    let (input, mut output) = (MidiIn::start(Some(name.into()), router()), MidiOut::start(Some(name.into()), params()));
    let gesture = Gesture { breath: 200, ..Gesture::REST };
    output.play(&gesture, &Tone::of(&gesture, &Params::default()));
    output.end_notes();
    assert_eq!([input.status(), output.status()], [Status::Failed(fault.clone()), Status::Failed(fault)]);
    output.choose(None);
    assert_eq!(output.status(), Status::Off);
}
