//! Joins the peaks of successive frames into tracks.

use std::collections::VecDeque;
use std::f32::consts::PI;

use super::oscillator::{between, faded, phase_surplus};
use super::settings::Plan;
use super::{Peak, Point};

/// The backward pass follows an onset this far under the threshold: 10 dB.
pub(super) const ONSET_DEPTH: f32 = 0.316;
/// And for this many frames at most.
const ONSET_FRAMES: usize = 32;
/// A peak may lie 2% from its prediction, which is a semitone in three frames.
const REACH: f32 = 0.02;
/// But the reach stays within these many of the window's bins, so that a track keeps off its neighbours.
const REACH_BINS: [f32; 2] = [1.0, 2.0];

/// Points on successive frames, going forward or backward in time.
pub(super) struct Track {
    pub points: Vec<Point>,
    /// Frames since its last peak.
    pub missed: u32,
}

impl Track {
    pub fn new(point: Point) -> Self {
        Self { points: vec![point], missed: 0 }
    }

    /// The frequency that it expects next, and how far from that it will look.
    pub fn prediction(&self, plan: &Plan) -> (f32, f32) {
        let last = self.points.len() - 1;
        let hz = self.points[last].hz;
        // A slope over two frames, halved: one frame's is mostly noise.
        let glide_hz = 0.25 * (hz - self.points[last.saturating_sub(2)].hz);
        let [least, most] = REACH_BINS.map(|bins| bins * plan.bin_hz());
        (hz + glide_hz, (REACH * hz).clamp(least, most))
    }

    /// The peaks that could continue it, with the cost of each. `peaks` go from low to high.
    pub fn bids(&self, plan: &Plan, peaks: &[Peak], time_s: f64) -> impl Iterator<Item = (f32, usize)> {
        let (last, (hz, reach_hz)) = (self.points[self.points.len() - 1], self.prediction(plan));
        let first = peaks.partition_point(|peak| peak.hz < hz - reach_hz);
        let near = peaks.iter().enumerate().skip(first).take_while(move |(_, peak)| peak.hz <= hz + reach_hz);
        near.map(move |(index, peak)| {
            let off_pitch = (peak.hz - hz) / reach_hz;
            let off_phase = phase_surplus(&last, &peak.at(time_s)) / PI;
            // Without this, a track of noise could take a strong peak from its owner.
            let off_level = (peak.amplitude - last.amplitude) / (peak.amplitude + last.amplitude);
            let cost = off_pitch.powi(2) + plan.settings.phase_weight * off_phase.powi(2) + 4.0 * off_level.powi(2);
            (cost, index)
        })
    }

    /// Adds a point, and bridges the frames that it missed.
    pub fn extend(&mut self, point: Point) {
        let last = self.points[self.points.len() - 1];
        let step_s = (point.time_s - last.time_s) / f64::from(self.missed + 1);
        self.points
            .extend((1..=self.missed).map(|frame| between(&last, &point, last.time_s + step_s * f64::from(frame))));
        self.points.push(point);
        self.missed = 0;
    }
}

/// A finished track: a point on each frame from `first_frame`.
pub(super) struct Run {
    pub first_frame: usize,
    pub points: Vec<Point>,
}

impl Run {
    /// Adds a silent point at each end, unless the sound itself starts or ends there.
    pub fn with_fades(mut self, plan: &Plan, frame_count: usize) -> Self {
        let after = self.first_frame + self.points.len();
        if after < frame_count {
            self.points.push(faded(&self.points[self.points.len() - 1], plan.time_s(after)));
        }
        if self.first_frame > 0 {
            self.first_frame -= 1;
            self.points.insert(0, faded(&self.points[0], plan.time_s(self.first_frame)));
        }
        self.points.shrink_to_fit();
        self
    }

    pub fn frames(&self) -> std::ops::Range<usize> {
        self.first_frame..self.first_frame + self.points.len()
    }
}

struct Frame {
    peaks: Vec<Peak>,
    taken: Vec<bool>,
}

struct Growing {
    track: Track,
    first_frame: usize,
    born: bool,
}

pub(super) struct Tracker<'a> {
    plan: &'a Plan,
    frame_count: usize,
    /// The frames before this one, oldest first.
    recent: VecDeque<Frame>,
    frame: usize,
    growing: Vec<Growing>,
    finished: Vec<Run>,
}

impl<'a> Tracker<'a> {
    pub fn new(plan: &'a Plan, frame_count: usize) -> Self {
        Self { plan, frame_count, recent: VecDeque::new(), frame: 0, growing: Vec::new(), finished: Vec::new() }
    }

    /// Takes the next frame's peaks, from low to high. Those under the threshold serve only the backward pass.
    pub fn push(&mut self, peaks: Vec<Peak>) {
        let (plan, time_s) = (self.plan, self.plan.time_s(self.frame));
        let strong = |peak: &Peak| plan.strength(peak.hz, peak.amplitude) >= plan.threshold;
        let mut bids = Vec::with_capacity(2 * self.growing.len());
        for (owner, growing) in self.growing.iter().enumerate() {
            let own = growing.track.bids(plan, &peaks, time_s).filter(|&(_, index)| strong(&peaks[index]));
            // Costs are positive, so they sort as their bits do.
            bids.extend(own.map(|(cost, index)| (cost.to_bits(), owner as u32, index as u32)));
        }
        bids.sort_unstable_by_key(|bid| bid.0);
        let (mut taken, mut served) = (vec![false; peaks.len()], vec![false; self.growing.len()]);
        for (owner, index) in bids.into_iter().map(|(_, owner, index)| (owner as usize, index as usize)) {
            if !taken[index] && !served[owner] {
                (taken[index], served[owner]) = (true, true);
                self.growing[owner].track.extend(peaks[index].at(time_s));
            }
        }
        self.bury(&served);
        for (peak, taken) in peaks.iter().zip(&mut taken).filter(|(peak, taken)| !**taken && strong(peak)) {
            *taken = true;
            self.growing.push(Growing { track: Track::new(peak.at(time_s)), first_frame: self.frame, born: false });
        }
        self.recent.push_back(Frame { peaks, taken });
        self.frame += 1;
        self.confirm_births();
        if self.recent.len() > ONSET_FRAMES + plan.settings.birth_frames as usize {
            self.recent.pop_front();
        }
    }

    pub fn finish(mut self) -> Vec<Run> {
        std::mem::take(&mut self.growing).into_iter().filter(|growing| growing.born).for_each(|born| self.keep(born));
        self.finished
    }

    fn bury(&mut self, served: &[bool]) {
        for owner in (0..served.len()).rev().filter(|&owner| !served[owner]) {
            let growing = &mut self.growing[owner];
            growing.track.missed += 1;
            if growing.born && growing.track.missed < self.plan.settings.death_frames {
                continue;
            }
            let dead = self.growing.swap_remove(owner);
            if dead.born {
                self.keep(dead);
                continue;
            }
            // Its peaks may yet be the onset of another.
            for (frame, point) in self.recent.iter_mut().rev().zip(dead.track.points.iter().rev()) {
                frame.taken[frame.peaks.partition_point(|peak| peak.hz < point.hz)] = false;
            }
        }
    }

    fn keep(&mut self, Growing { track, first_frame, .. }: Growing) {
        if track.points.len() >= self.plan.settings.min_frames as usize {
            self.finished.push(Run { first_frame, points: track.points }.with_fades(self.plan, self.frame_count));
        }
    }

    fn confirm_births(&mut self) {
        let settings = &self.plan.settings;
        let due =
            |growing: &&mut Growing| !growing.born && growing.track.points.len() >= settings.birth_frames as usize;
        for Growing { track, first_frame, born } in self.growing.iter_mut().filter(due) {
            *born = true;
            if !settings.backward_pass {
                continue;
            }
            track.points.reverse();
            for frame in self.recent.iter_mut().rev().skip(self.frame - *first_frame) {
                let time_s = self.plan.time_s(*first_frame - 1);
                let free = track.bids(self.plan, &frame.peaks, time_s).filter(|&(_, index)| !frame.taken[index]);
                let Some((_, index)) = free.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
                frame.taken[index] = true;
                track.extend(frame.peaks[index].at(time_s));
                *first_frame -= 1;
            }
            track.points.reverse();
        }
    }
}
