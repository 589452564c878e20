use std::f32::consts::TAU;
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use assert_no_alloc::{assert_no_alloc, violation_count};

use super::*;

const RATE_HZ: u32 = 48_000;
const TONE_HZ: f32 = 101.0;
/// The tone's own steepest step is 0.0066, and a fade adds 0.0026. A cut would be up to 0.5.
const STEEPEST: f32 = 0.012;

struct Samples {
    samples: Vec<f32>,
    rate_hz: u32,
    next: usize,
}

impl ClipSource for Samples {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn seek(&mut self, frame: u64) -> Result<(), FileError> {
        self.next = frame.min(self.samples.len() as u64) as usize;
        Ok(())
    }

    fn read(&mut self, frames: &mut [[f32; 2]]) -> Result<usize, FileError> {
        let count = frames.iter_mut().zip(&self.samples[self.next..]).map(|(frame, &mono)| *frame = [mono; 2]).count();
        self.next += count;
        Ok(count)
    }
}

pub(in crate::live) fn tone(seconds: f32, rate_hz: u32) -> Clip {
    let sample = |index: u32| 0.5 * (TAU * TONE_HZ * index as f32 / rate_hz as f32).cos();
    Clip::new(Samples { samples: (0..(seconds * rate_hz as f32) as u32).map(sample).collect(), rate_hz, next: 0 })
}

#[derive(Default)]
struct Bench {
    deck: Deck,
    heard: Vec<f32>,
}

impl Bench {
    fn play(&mut self, clip: Clip) {
        self.deck.obey(ClipOrder::Play(Some(clip.spool(RATE_HZ, |fault| panic!("{fault}")))));
    }

    fn progress(&self) -> ClipProgress {
        self.deck.progress().unwrap()
    }

    fn listen(&mut self, frames: usize, rate_hz: u32) {
        self.heard.reserve(frames);
        assert_no_alloc(|| self.heard.extend((0..frames).map(|_| self.deck.next(rate_hz).left)));
        assert_eq!(violation_count(), 0);
    }

    /// It listens faster than a spooler can keep up, so the clip also runs dry on the way.
    fn listen_until(&mut self, rate_hz: u32, mut is_done: impl FnMut(ClipProgress) -> bool) {
        for _ in 0..100_000 {
            if is_done(self.progress()) {
                return;
            }
            self.listen(48, rate_hz);
            if !self.deck.is_sounding() {
                thread::sleep(Duration::from_millis(1));
            }
        }
        panic!("it stopped at {:?}", self.progress());
    }

    fn steepest_step(&self) -> f32 {
        self.heard.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
    }
}

#[test]
fn a_clip_starts_pauses_is_replaced_and_ends_without_a_click() {
    let mut bench = Bench::default();
    bench.play(tone(1.0, RATE_HZ).starting_at(0.25));
    assert_eq!(bench.progress().position_s, 0.25);
    bench.listen_until(RATE_HZ, |progress| progress.position_s > 0.5);
    bench.deck.obey(ClipOrder::Pause(true));
    bench.listen(4800, RATE_HZ);
    assert!(bench.progress().position_s < 0.51 && !bench.deck.is_sounding());
    bench.deck.obey(ClipOrder::Pause(false));
    bench.listen_until(RATE_HZ, |progress| progress.position_s > 0.6);
    bench.play(tone(3.0, RATE_HZ));
    bench.listen_until(RATE_HZ, |progress| progress.finished);
    bench.listen(480, RATE_HZ);
    assert_eq!(bench.progress().position_s, 3.0);
    assert!(bench.deck.take_spent().is_some());
    assert!(bench.heard.iter().any(|&sample| sample > 0.49));
    // Two tones sound at once in the cross-fade.
    assert!(bench.steepest_step() < 1.5 * STEEPEST, "{}", bench.steepest_step());
}

#[test]
fn a_passage_loops_and_a_hold_stops_the_clock() {
    let mut bench = Bench::default();
    bench.play(tone(1.0, RATE_HZ).looping(0.2..0.333).holding_at(Some(0.3)));
    bench.listen_until(RATE_HZ, |progress| progress.position_s >= 0.3);
    bench.listen(4800, RATE_HZ);
    assert!((0.3..0.306).contains(&bench.progress().position_s));
    bench.deck.obey(ClipOrder::HoldAt(None));
    for _ in 0..3 {
        bench.listen_until(RATE_HZ, |progress| (0.2..0.21).contains(&progress.position_s));
        bench.listen_until(RATE_HZ, |progress| progress.position_s > 0.32);
    }
    assert!(bench.steepest_step() < STEEPEST, "{}", bench.steepest_step());
}

#[test]
fn pitch_and_length_are_kept_whatever_the_rates_of_the_clip_and_the_output() {
    for (clip_hz, output_hz) in [(22_050, RATE_HZ), (RATE_HZ, 44_100)] {
        let mut bench = Bench::default();
        bench.play(tone(1.0, clip_hz));
        bench.listen_until(output_hz, |progress| progress.finished);
        bench.heard.retain(|&sample| sample != 0.0);
        let cycles = bench.heard.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] > 0.0).count();
        assert_eq!(cycles, TONE_HZ as usize);
        assert!(bench.heard.len().abs_diff(output_hz as usize) < 100, "{} frames", bench.heard.len());
    }
}

#[test]
fn a_source_that_fails_is_reported_and_its_clip_ends() {
    struct Damaged(usize);
    impl ClipSource for Damaged {
        fn rate_hz(&self) -> u32 {
            RATE_HZ
        }
        fn seek(&mut self, _: u64) -> Result<(), FileError> {
            Ok(())
        }
        fn read(&mut self, frames: &mut [[f32; 2]]) -> Result<usize, FileError> {
            self.0 = self.0.checked_sub(1).ok_or(FileError::new(Path::new("song.ogg"), "it is damaged"))?;
            frames.fill([f32::NAN; 2]);
            Ok(frames.len())
        }
    }
    let (tell, told) = mpsc::channel();
    let mut bench = Bench::default();
    let reel = Clip::new(Damaged(3)).spool(RATE_HZ, move |fault| tell.send(fault).unwrap());
    bench.deck.obey(ClipOrder::Play(Some(reel)));
    bench.listen_until(RATE_HZ, |progress| progress.finished);
    assert_eq!(told.recv().unwrap().to_string(), "song.ogg: it is damaged");
    assert!(bench.heard.iter().all(|&sample| sample == 0.0));
}
