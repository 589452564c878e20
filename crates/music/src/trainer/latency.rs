//! Measures the delay from a click being made to the player's note on that click arriving.

use super::{Played, median};
use crate::song::Beat;

const PERIOD_S: f64 = 0.8;
/// The first clicks only give the beat.
const COUNT_IN: usize = 4;
const CLICKS: usize = 16;
/// People anticipate a beat by tens of milliseconds. The rest of the period is taken as lateness.
const EARLIEST_S: f64 = 0.2;
const LEAST_NOTES: usize = 6;
const MOST_SCATTER_S: f32 = 0.06;

#[derive(Clone, Debug, Default)]
pub struct LatencyTest {
    offsets_s: [Option<f32>; CLICKS - COUNT_IN],
    was_sounding: bool,
}

impl LatencyTest {
    pub const LENGTH_S: f64 = (CLICKS + 1) as f64 * PERIOD_S;

    pub fn clicks() -> impl Iterator<Item = Beat> {
        (0..CLICKS).map(|click| Beat { at_s: (click + 1) as f64 * PERIOD_S, is_downbeat: click % COUNT_IN == 0 })
    }

    /// One tick, played when the clicks were at `position_s`. A note or a drum answers a click.
    pub fn hear(&mut self, position_s: f64, played: &Played) {
        let sounds = played.gesture.breath > 0;
        let starts = !std::mem::replace(&mut self.was_sounding, sounds) && sounds;
        let beat = ((position_s + EARLIEST_S) / PERIOD_S).floor();
        if (starts || played.gesture.hits != [0; 3])
            && let Some(offset_s) =
                (beat as usize).checked_sub(COUNT_IN + 1).and_then(|click| self.offsets_s.get_mut(click))
        {
            offset_s.get_or_insert((position_s - beat * PERIOD_S) as f32);
        }
    }

    /// How late each click after the count-in was answered.
    pub fn offsets_s(&self) -> &[Option<f32>] {
        &self.offsets_s
    }

    /// The error says what to do differently.
    pub fn latency_ms(&self) -> Result<u32, &'static str> {
        let answers = self.offsets_s.iter().flatten().copied();
        let middle_s = median(answers.clone()).filter(|_| answers.clone().count() >= LEAST_NOTES);
        let middle_s = middle_s.ok_or("Too few notes were heard. Play one short note on every click.")?;
        if median(answers.map(|offset_s| (offset_s - middle_s).abs())) > Some(MOST_SCATTER_S) {
            return Err("Your notes were too uneven to measure. Shut your eyes, feel the beat, and try again.");
        }
        Ok((middle_s * 1000.0).round() as u32)
    }
}
