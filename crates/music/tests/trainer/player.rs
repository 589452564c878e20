use std::sync::Arc;
use std::time::{Duration, Instant};

use uncoil_music::Tone;
use uncoil_music::controls::{HeldReader, Layout, Source, Switchboard};
use uncoil_music::embouchure::Pairs;
use uncoil_music::params::{Params, SharedParams};
use uncoil_music::performer::{Performer, Sensed, Sight};
use uncoil_music::take::Thinner;
use uncoil_music::trainer::{Chart, Dynamic, Helper, Played, Practice, Report, Round, Target};

pub const VALVE_KEYS: [&str; 4] = ["KeyJ", "KeyK", "KeyL", "Semicolon"];
const CAMERA_FRAME_MS: u64 = 33;
/// The breath stops for this long between tongued notes, and the lips and fingers move then.
const TONGUE_S: f64 = 0.035;

/// Everything between a player and a voice, as the audio node runs it.
pub struct Horn {
    board: Switchboard,
    reader: HeldReader,
    performer: Performer,
    thinner: Thinner,
    params: Params,
    now: Instant,
    pub sensed: Sensed,
}

impl Horn {
    pub fn new(layout: Layout, params: Params, pairs: Pairs) -> Self {
        let board = Switchboard::new(layout, Arc::new(SharedParams::new(&params)));
        let mut reader = board.held_reader();
        let performer = Performer::new(pairs, &reader.read());
        Self {
            board,
            reader,
            performer,
            thinner: Thinner::default(),
            params,
            now: Instant::now(),
            sensed: Sensed::default(),
        }
    }

    pub fn send(&mut self, source: &Source, value: f32) {
        self.board.send(source, value, self.now);
        self.board.publish(self.now);
    }

    pub fn key(&mut self, name: &str, is_down: bool) {
        self.send(&Source::Key(name.into()), f32::from(is_down));
    }

    pub fn tick(&mut self, help: Option<(&Helper, f64)>) -> Played {
        self.now += Duration::from_millis(1);
        let (mut sensed, mut held) = (self.sensed, self.reader.read_at(self.now));
        if let Some((helper, position_s)) = help {
            helper.help(position_s, &mut sensed, &mut held);
        }
        let gesture = self.thinner.pass(self.performer.tick(&sensed, &held, &self.params));
        let aperture = if let Sight::Face { aperture, .. } = sensed.sight { Some(aperture) } else { None };
        Played::new(gesture, Tone::of(&gesture, &self.params), aperture)
    }
}

/// By default a perfect one.
#[derive(Clone, Copy)]
pub struct Player {
    pub params: Params,
    /// Those that the horn has. The player's own lips always follow the default ones.
    pub pairs: Pairs,
    pub late_s: f64,
    pub lips: fn(u8) -> f32,
    /// After the note's start. Otherwise a valve moves just ahead of it.
    pub valves_late_s: [Option<f64>; 4],
    pub fingers: fn(u8) -> u8,
    /// From the breath that is wanted, and how far into the note it is.
    pub breath: fn(f32, f64) -> f32,
    /// Whether to break the breath before a note.
    pub tongues: fn(&Target) -> bool,
}

impl Default for Player {
    fn default() -> Self {
        Self {
            params: Params::default(),
            pairs: Pairs::default(),
            late_s: 0.0,
            lips: f32::from,
            valves_late_s: [None; 4],
            fingers: |valves| valves,
            breath: |wanted, _| wanted,
            tongues: |target| !target.slurred,
        }
    }
}

impl Player {
    pub fn report(&self, chart: &Chart) -> Report {
        self.play(chart, Practice::default()).0.report(&self.pairs)
    }

    /// The round, and how long its clock was held. It gives up after five seconds of that.
    pub fn play(&self, chart: &Chart, practice: Practice) -> (Round, f64) {
        let mut round = Round::new(chart, practice);
        let (targets, helper) = (round.targets().to_vec(), round.helper());
        let mut horn = Horn::new(Layout::default(), self.params, self.pairs);
        let (mut position_ms, mut held_ms, mut down, mut slid) = (0_u64, 0_u64, [false; 4], None);
        let own_pairs = Pairs::default();
        while !round.is_over() && held_ms < 5000 {
            let position_s = position_ms as f64 / 1000.0;
            let now_s = (position_ms + held_ms) as f64 / 1000.0 - self.late_s;
            let index_at = |at_s: f64| targets.partition_point(|target| target.start_s <= at_s).saturating_sub(1);
            let grip_at = |at_s: f64| targets[index_at(at_s)].grip_at(at_s);
            let ahead = grip_at(now_s + TONGUE_S);
            if (position_ms + held_ms).is_multiple_of(CAMERA_FRAME_MS) {
                let aperture = own_pairs.aperture_for((self.lips)(ahead.partial));
                horn.sensed.sight = Sight::Face { aperture, nod: 0.0, lean: 0.0 };
            }
            for (valve, down) in down.iter_mut().enumerate() {
                let grip = self.valves_late_s[valve].map_or(ahead, |late_s| grip_at(now_s - late_s));
                let is_wanted = (self.fingers)(grip.valves.bits()) >> valve & 1 == 1;
                if std::mem::replace(down, is_wanted) != is_wanted {
                    horn.key(VALVE_KEYS[valve], is_wanted);
                }
            }
            if std::mem::replace(&mut slid, ahead.slide) != ahead.slide {
                horn.send(&Source::MouseX, 0.1 + 0.8 * ahead.slide.unwrap_or(0.0));
            }
            horn.sensed.microphone = self.blow(&targets[index_at(now_s)..], now_s);
            round.hear(position_s, &horn.tick(helper.as_ref().map(|helper| (helper, position_s))));
            *if round.hold_at_s().is_some_and(|at_s| position_s >= at_s) { &mut held_ms } else { &mut position_ms } +=
                1;
        }
        (round, held_ms as f64 / 1000.0)
    }

    fn blow(&self, from_now: &[Target], now_s: f64) -> f32 {
        let target = &from_now[0];
        let tongued_at_s =
            from_now.get(1).filter(|next| (self.tongues)(next)).map_or(f64::MAX, |next| next.start_s - TONGUE_S);
        if now_s < target.start_s || now_s >= tongued_at_s.min(target.end_s() + 0.001) {
            return 0.0;
        }
        let along = (now_s - target.start_s) / target.length_s;
        let wanted = match target.dynamic {
            Some(Dynamic::Soft) => 0.3,
            Some(Dynamic::Loud) => 0.9,
            Some(Dynamic::Swelling) => 0.3 + 0.6 * along as f32,
            Some(Dynamic::Fading) => 0.9 - 0.6 * along as f32,
            _ => 0.6,
        };
        (self.breath)(wanted, along)
    }
}
