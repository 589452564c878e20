//! Quality levels, and the choice of one that the machine can keep up with.

use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;
use uncoil_music::params::stage::{self, Quality};

use crate::app::{Dials, FrameStep};

/// Slower than this for a whole window of frames, a level is given up.
const SLOW_FRAME_S: f32 = 1.0 / 40.0;
const WINDOW_S: f32 = 2.0;
/// A level that was given up is tried again after this long at ease, and twice as long each time after.
const FIRST_RETRY_S: f32 = 30.0;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Governor>();
    app.add_systems(Startup, start_low_without_a_gpu);
    app.add_systems(Update, govern.in_set(FrameStep::React));
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// Two fifths of the resolution, 8 bits, coarse meshes and no bloom.
    Low,
    /// No bloom, and at most 1080 lines.
    Medium,
    #[default]
    High,
}

impl Level {
    pub(super) fn has_bloom(self) -> bool {
        self == Self::High
    }

    pub(super) fn samples(self) -> u32 {
        if self == Self::High { 4 } else { 1 }
    }

    pub(super) fn resolution(self, area_px: UVec2) -> UVec2 {
        let (share, most_lines) = match self {
            Self::Low => (0.4, 540.0),
            Self::Medium => (1.0, 1080.0),
            Self::High => (1.0, 2160.0),
        };
        (area_px.as_vec2() * (most_lines / area_px.min_element() as f32).min(share)).as_uvec2().max(UVec2::ONE)
    }
}

#[derive(Resource)]
pub(crate) struct Governor {
    automatic: Level,
    frames_s: Vec<f32>,
    at_ease_s: f32,
    retry_after_s: f32,
    /// A still has no frame rate to keep, so it is drawn at the best level.
    pub drawing_still: bool,
}

impl Default for Governor {
    fn default() -> Self {
        Self {
            automatic: Level::High,
            frames_s: Vec::new(),
            at_ease_s: 0.0,
            retry_after_s: FIRST_RETRY_S,
            drawing_still: false,
        }
    }
}

impl Governor {
    pub(crate) fn level(&self, dials: &Dials) -> Level {
        match dials.choice(stage::QUALITY) {
            Quality::Low => Level::Low,
            Quality::Medium => Level::Medium,
            Quality::Auto if !self.drawing_still => self.automatic,
            _ => Level::High,
        }
    }

    fn count_frame(&mut self, frame_s: f32) {
        self.frames_s.push(frame_s);
        let window_s: f32 = self.frames_s.iter().sum();
        if window_s < WINDOW_S || self.frames_s.len() < 3 {
            return;
        }
        // The median, so that one stalled frame changes nothing.
        self.frames_s.sort_by(f32::total_cmp);
        let slow = self.frames_s[self.frames_s.len() / 2] > SLOW_FRAME_S;
        self.frames_s.clear();
        self.at_ease_s = if slow { 0.0 } else { self.at_ease_s + window_s };
        if slow {
            self.automatic = if self.automatic == Level::High { Level::Medium } else { Level::Low };
        } else if self.automatic != Level::High && self.at_ease_s > self.retry_after_s {
            self.automatic = if self.automatic == Level::Low { Level::Medium } else { Level::High };
            (self.at_ease_s, self.retry_after_s) = (0.0, 2.0 * self.retry_after_s);
        }
    }
}

fn start_low_without_a_gpu(mut governor: ResMut<Governor>, adapter: Option<Res<RenderAdapterInfo>>) {
    if adapter.is_some_and(|adapter| adapter.device_type == wgpu::DeviceType::Cpu) {
        governor.automatic = Level::Low;
        #[cfg(target_os = "linux")]
        demote_software_renderer();
    }
}

/// Mesa's software renderer takes every core, and would starve the sound server and the tracker.
#[cfg(target_os = "linux")]
fn demote_software_renderer() {
    const NICENESS: libc::c_int = 15;
    for thread in std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten() {
        let draws = std::fs::read(thread.path().join("comm")).is_ok_and(|name| name.starts_with(b"llvmpipe"));
        if let Some(id) = thread.file_name().to_str().and_then(|id| id.parse().ok()).filter(|_| draws) {
            // SAFETY: it takes only numbers. If it is refused, the thread stays as it was.
            unsafe { libc::setpriority(libc::PRIO_PROCESS, id, NICENESS) };
        }
    }
}

fn govern(mut governor: ResMut<Governor>, dials: Res<Dials>, time: Res<Time<Real>>) {
    if dials.choice::<Quality>(stage::QUALITY) == Quality::Auto {
        governor.count_frame(time.delta_secs());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(governor: &mut Governor, frames_per_s: u32, seconds: u32) -> Level {
        (0..frames_per_s * seconds).for_each(|_| governor.count_frame(1.0 / frames_per_s as f32));
        governor.automatic
    }

    #[test]
    fn a_slow_machine_loses_bloom_and_then_resolution_and_gets_them_back() {
        let mut governor = Governor::default();
        governor.count_frame(1.0);
        assert_eq!(run(&mut governor, 60, 5), Level::High, "one stall is not slowness");
        assert_eq!(run(&mut governor, 20, 3), Level::Medium);
        assert_eq!(run(&mut governor, 20, 5), Level::Low);
        assert_eq!(run(&mut governor, 60, 35), Level::Medium);
        assert_eq!(run(&mut governor, 60, 65), Level::High);
    }
}
