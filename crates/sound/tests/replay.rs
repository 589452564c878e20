//! A replay is the performance.

use std::convert::Infallible;
use std::fs;
use std::sync::Arc;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use uncoil_music::params::{Params, effects, voice};
use uncoil_music::take::{Event, Header, Playhead, Recorder, Take, Thinner, Timed};
use uncoil_music::{Engine, Gesture, Instrument, Lips, Valves};
use uncoil_sound::Synth;
use uncoil_sound::replay::{export, render};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE_HZ: u32 = 22_050;
const TICKS: u64 = 1500;

/// Plays live with the recorder on: tongued notes, a glide, drums, a change of instrument, and Esc.
fn perform() -> (Vec<[f32; 2]>, Take) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("live.take");
    let mut params = Params::default();
    let mut synth = Synth::new(RATE_HZ, 42, &params);
    let mut recorder = Recorder::create(&path, Header::new(&params, 42), 0).unwrap();
    let (mut thinner, mut heard) = (Thinner::default(), Vec::new());
    for tick in 0..TICKS {
        let mut record = |event| recorder.record(Timed { tick, event });
        if tick == 600 {
            params.choose(voice::INSTRUMENT, Instrument::Trumpet);
            record(Event::Param(voice::INSTRUMENT, params.get(voice::INSTRUMENT)));
        }
        if tick == 900 {
            synth.silence();
            record(Event::Silence);
        }
        let gesture = thinner.pass(Gesture {
            breath: (20 * (tick % 270).saturating_sub(30)).min(170 + tick % 23) as u8,
            lips: Lips::partial(3.0 + tick as f32 / 700.0),
            valves: Valves::from_bits((tick / 333) as u8),
            hits: [0, if tick % 400 == 7 { 200 } else { 0 }, 0],
            ..Gesture::REST
        });
        record(Event::Gesture(gesture));
        heard.extend_from_slice(synth.tick(&gesture, &params, None));
    }
    recorder.finish(TICKS).unwrap();
    (heard, Take::open(&path).unwrap())
}

fn rendered(take: &Take, adjust: impl Fn(&mut Params)) -> Vec<[f32; 2]> {
    let mut all = Vec::new();
    let Ok(()) = render::<Infallible>(take, RATE_HZ, adjust, |frames| {
        all.extend_from_slice(frames);
        Ok(())
    });
    all
}

fn peak(frames: &[[f32; 2]]) -> f32 {
    frames.as_flattened().iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn a_replay_gives_the_samples_that_were_heard_and_then_rings_out() {
    let (heard, take) = perform();
    let replay = rendered(&take, |_| ());
    assert!(peak(&heard) > 0.05 && replay.starts_with(&heard));
    assert!(replay == rendered(&Take::from_bytes(take.to_json().as_bytes()).unwrap(), |_| ()));
    assert!(replay.len() > heard.len() + 1000 && replay.len() < 10 * heard.len());
    // Eighty decibels under full scale, so the file does not end in a click.
    assert!(peak(&replay[replay.len() - 100..]) < 1e-4);
}

#[test]
fn a_take_plays_on_another_voice_and_dry() {
    let (_, take) = perform();
    let own = rendered(&take, |_| ());
    let classic = rendered(&take, |params| params.choose(voice::ENGINE, Engine::Classic));
    assert!(peak(&classic) > 0.05 && classic[..10_000] != own[..10_000]);
    assert!(rendered(&take, |params| params.set(effects::ROOM_ON, 0.0)).len() < own.len());
    let horn = take.adjusted(|params| params.choose(voice::INSTRUMENT, Instrument::Horn));
    assert!(horn.events().all(|timed| !matches!(timed.event, Event::Param(..))), "it went back to the trumpet");
}

#[test]
fn an_export_is_whole_or_absent() {
    let (_, take) = perform();
    let folder = tempfile::tempdir().unwrap();
    let to = |name: &str, until: f32| export(&take, &folder.path().join(name), RATE_HZ, |_| (), |done| done <= until);
    assert!(to("cancelled.wav", 0.5).unwrap_err().to_string().contains("cancelled"));
    assert!(to("solo.ogg", 1.0).unwrap_err().to_string().contains(".flac"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);

    for (name, start) in [("a.WAV", "RIFF"), ("a.flac", "fLaC"), ("a.mid", "MThd"), ("a.json", "{")] {
        to(name, 1.0).unwrap();
        assert!(fs::read(folder.path().join(name)).unwrap().starts_with(start.as_bytes()), "{name}");
    }
    let wav = hound::WavReader::open(folder.path().join("a.WAV")).unwrap();
    assert_eq!(wav.duration() as usize, rendered(&take, |_| ()).len());
    to("a.take", 1.0).unwrap();
    assert_eq!(Take::open(&folder.path().join("a.take")).unwrap(), take);
}

#[test]
fn the_thinner_and_the_playhead_never_allocate() {
    let mut playhead = Playhead::new(Arc::new(perform().1));
    let mut thinner = Thinner::default();
    playhead.set_looping(true);
    assert_no_alloc(|| {
        playhead.seek(1000);
        (0..2 * TICKS).for_each(|_| _ = thinner.pass(playhead.tick().gesture));
    });
    assert_eq!(violation_count(), 0);
}
