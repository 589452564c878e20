//! Points, combos, grades and stars.

use super::Verdict;

const NOTES_PER_MULTIPLE: u32 = 5;
const TOP_MULTIPLE: u32 = 4;
const STARS_FROM: [f32; 3] = [0.45, 0.7, 0.87];
const GRADES_FROM: [(f32, char); 5] = [(0.95, 'S'), (0.87, 'A'), (0.7, 'B'), (0.55, 'C'), (0.35, 'D')];

/// The notes judged so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Score {
    pub points: u32,
    pub combo: u32,
    pub best_combo: u32,
    pub hits: u32,
    pub notes: u32,
    /// Of each note's mark, pitch, timing and steadiness.
    sums: [f64; 4],
}

impl Score {
    pub(super) fn add(&mut self, verdict: &Verdict, length_s: f64) {
        let worth = 100.0 + 100.0 * length_s.min(2.0) as f32;
        self.points = self.points.saturating_add((worth * verdict.mark).round() as u32 * self.multiple());
        self.combo = if verdict.is_hit() { self.combo + 1 } else { 0 };
        self.best_combo = self.best_combo.max(self.combo);
        self.hits += u32::from(verdict.is_hit());
        self.notes += 1;
        for (sum, mark) in self.sums.iter_mut().zip([verdict.mark, verdict.pitch, verdict.timing, verdict.steadiness]) {
            *sum += f64::from(mark);
        }
    }

    /// What the combo multiplies the next note's points by.
    pub fn multiple(&self) -> u32 {
        (1 + self.combo / NOTES_PER_MULTIPLE).min(TOP_MULTIPLE)
    }

    fn mean(&self, mark: usize) -> f32 {
        (self.sums[mark] / f64::from(self.notes.max(1))) as f32
    }

    /// The mean mark, from 0 to 1.
    pub fn accuracy(&self) -> f32 {
        self.mean(0)
    }

    pub fn pitch(&self) -> f32 {
        self.mean(1)
    }

    pub fn timing(&self) -> f32 {
        self.mean(2)
    }

    pub fn steadiness(&self) -> f32 {
        self.mean(3)
    }

    pub fn stars(&self) -> u8 {
        stars_for(self.accuracy())
    }

    pub fn grade(&self) -> char {
        grade_for(self.accuracy())
    }
}

pub(super) fn stars_for(accuracy: f32) -> u8 {
    STARS_FROM.iter().filter(|&&least| accuracy >= least).count() as u8
}

pub(super) fn grade_for(accuracy: f32) -> char {
    GRADES_FROM.iter().find(|(least, _)| accuracy >= *least).map_or('F', |(_, grade)| *grade)
}
