//! How fast the synthesiser runs at 48 kHz, and how long its slowest millisecond takes.
//!
//! `cargo run --release -p uncoil-sound --example synth_speed`
//!
//! Every run does the same work, so each tick is given its quickest time of three. That leaves out other programs.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use uncoil_music::params::{self, Params};
use uncoil_music::{Gesture, Lips};
use uncoil_sound::file::AudioWriter;
use uncoil_sound::{Room, Synth};

const RATE_HZ: u32 = 48_000;
const TICKS: usize = 12_000;

const CASES: [(&str, &str); 11] = [
    ("tuba, dry", "room.on=off"),
    ("tuba, room", ""),
    ("trumpet, dry", "room.on=off voice.instrument=trumpet"),
    ("classic, dry", "room.on=off voice.engine=classic"),
    ("classic, room", "voice.engine=classic"),
    ("string, dry", "room.on=off voice.engine=string"),
    ("recorder, dry", "room.on=off voice.instrument=recorder"),
    ("ocarina, dry", "room.on=off voice.instrument=ocarina"),
    ("tuba, every effect", "wah.on=on flanger.on=on chorus.on=on chorus.voices=4"),
    ("tuba, 10 s response", ""),
    ("silence, room", ""),
];

/// Four notes a second, each with a swell.
fn phrase(tick: usize) -> Gesture {
    let into_note = tick % 250;
    let breath = if into_note < 220 { 120 + (into_note / 16 * 8) as u8 } else { 0 };
    Gesture { breath, lips: Lips::partial((2 + tick / 250 % 5) as f32), ..Gesture::REST }
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let response = folder.path().join("response.wav");
    let mut noise = fastrand::Rng::with_seed(1);
    let frames: Vec<_> = (0..10 * RATE_HZ).map(|_| [noise.f32() - 0.5, noise.f32() - 0.5]).collect();
    let start = Instant::now();
    let mut writer = AudioWriter::create(&response, RATE_HZ)?;
    frames.chunks(48).try_for_each(|tick| writer.write(tick))?;
    println!("{:22}{:7.0}× real time", "writing WAV", 10.0 / start.elapsed().as_secs_f64());
    writer.finish()?;

    for (name, settings) in CASES {
        let mut params = Params::default();
        for (id, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
            let param = params::find(id).ok_or(id)?;
            params.set(param, param.parse(value)?);
        }
        let (mut quickest, mut building) = (vec![Duration::MAX; TICKS], Duration::MAX);
        for _ in 0..3 {
            let start = Instant::now();
            let mut synth = Synth::new(RATE_HZ, 1, &params);
            building = building.min(start.elapsed());
            if name.ends_with("response") {
                synth
                    .change_room(Box::new(Room::from_file(&response, RATE_HZ)?))
                    .map_err(|_| "the room was refused")?;
            }
            for (tick, quickest) in quickest.iter_mut().enumerate() {
                let gesture = if name.starts_with("silence") && tick > 0 { Gesture::REST } else { phrase(tick) };
                let start = Instant::now();
                black_box(synth.tick(&gesture, &params, None));
                *quickest = start.elapsed().min(*quickest);
            }
        }
        let speed = TICKS as f64 / 1000.0 / quickest.iter().sum::<Duration>().as_secs_f64();
        let slowest = quickest.into_iter().max().unwrap_or_default();
        println!("{name:22}{speed:7.0}× real time, slowest tick {slowest:.0?}, built in {building:.1?}");
    }
    Ok(())
}
