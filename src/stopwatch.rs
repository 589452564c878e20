//! Measures of the running instrument, for the diagnostics overlay and `--stats`.

use std::collections::VecDeque;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;
use cpu_time::ThreadTime;
use uncoil_devices::audio::{CallbackLoad, DeviceStatus};

use crate::app::{FrameStep, Launch, Parting, Readiness};
use crate::audio::Audio;
use crate::camera::Eyes;

/// Medians are over the latest this many frames.
const KEPT: usize = 600;

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<Stopwatch>().init_resource::<Measures>();
    app.add_systems(Update, (start.before(FrameStep::Input), (stop, measure).chain().after(FrameStep::Keep)));
    app.edit_schedule(Update, on_one_thread);
    app.add_systems(Parting, print.run_if(|launch: Res<Launch>| launch.stats));
}

/// Adds up the CPU time of our own systems, in both the main world and the render world.
#[derive(Resource, Clone, Default)]
pub(crate) struct Stopwatch {
    spent_ns: Arc<AtomicU64>,
    started: Duration,
}

pub(crate) struct Timing<'a>(&'a Stopwatch, Duration);

impl Stopwatch {
    /// Counts this thread's time until the result is dropped.
    pub(crate) fn time(&self) -> Timing<'_> {
        Timing(self, thread_time())
    }
}

impl Drop for Timing<'_> {
    fn drop(&mut self) {
        self.0.spent_ns.fetch_add(thread_time().saturating_sub(self.1).as_nanos() as u64, Ordering::Relaxed);
    }
}

fn thread_time() -> Duration {
    ThreadTime::try_now().map(|now| now.as_duration()).unwrap_or_default()
}

/// Our systems take microseconds each, less than handing them to another thread would.
pub(crate) fn on_one_thread(schedule: &mut Schedule) {
    schedule.set_executor(SingleThreadedExecutor::new());
}

/// With [`stop`], brackets a schedule that runs on one thread.
pub(crate) fn start(mut stopwatch: ResMut<Stopwatch>) {
    stopwatch.started = thread_time();
}

pub(crate) fn stop(stopwatch: Res<Stopwatch>) {
    drop(Timing(&stopwatch, stopwatch.started));
}

#[derive(Default)]
struct Series(VecDeque<f32>);

impl Series {
    fn push(&mut self, value: f32) {
        if self.0.len() == KEPT {
            self.0.pop_front();
        }
        self.0.push_back(value);
    }

    fn median(&self) -> Option<f32> {
        let mut sorted: Vec<f32> = self.0.iter().copied().collect();
        sorted.sort_by(f32::total_cmp);
        sorted.get(sorted.len() / 2).copied()
    }
}

#[derive(Resource, Default)]
pub(crate) struct Measures {
    frame_s: Series,
    own_cpu_ms: Series,
    camera_ms: Series,
    tracker_ms: Series,
    camera_sequence: u64,
    buffers_ms: Option<f32>,
    start_s: Option<f32>,
    load: CallbackLoad,
}

impl Measures {
    /// Each with its key for scripts, and its label for people.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (&'static str, &'static str, f32)> {
        let heard = |value: f32| (self.load.callbacks > 0).then_some(value);
        let rows = [
            ("frames_per_s", "Frames a second", self.frame_s.median().map(f32::recip)),
            ("own_cpu_ms", "Our CPU a frame, ms", self.own_cpu_ms.median()),
            ("tracker_cpu_ms", "Tracker CPU a frame, ms", self.tracker_ms.median()),
            ("camera_to_node_ms", "Camera frame to sound, ms", self.camera_ms.median()),
            ("buffers_ms", "Microphone and output buffers, ms", self.buffers_ms),
            ("audio_load_median", "Audio load, median", heard(self.load.median)),
            ("audio_load_p99_9", "Audio load, 99.9th percentile", heard(self.load.p99_9)),
            ("underruns", "Audio underruns", heard(self.load.underruns as f32)),
            ("start_s", "Start to playable, s", self.start_s),
        ];
        rows.into_iter().filter_map(|(key, label, value)| Some((key, label, value?)))
    }
}

fn measure(
    mut measures: ResMut<Measures>,
    (stopwatch, readiness, time): (Res<Stopwatch>, Res<Readiness>, Res<Time<Real>>),
    (eyes, audio): (Res<Eyes>, Res<Audio>),
) {
    let spent_ns = stopwatch.spent_ns.swap(0, Ordering::Relaxed);
    if !readiness.is_ready() {
        return;
    }
    measures.frame_s.push(time.delta_secs());
    measures.own_cpu_ms.push(spent_ns as f32 / 1e6);
    if std::mem::replace(&mut measures.camera_sequence, eyes.seen.sequence) != eyes.seen.sequence {
        measures.camera_ms.push(eyes.seen.latency.as_secs_f32() * 1e3);
        measures.tracker_ms.push(eyes.seen.tracking_time.as_secs_f32() * 1e3);
    }
    let buffers_ms = [audio.live.microphone().status(), audio.output_status()].into_iter().filter_map(buffer_ms);
    measures.buffers_ms = buffers_ms.reduce(|microphone, output| microphone + output);
    measures.start_s = readiness.start_time().map(|time| time.as_secs_f32());
    if let Some(output) = audio.live.output() {
        measures.load = output.callback_load();
    }
}

fn buffer_ms(status: DeviceStatus) -> Option<f32> {
    let DeviceStatus::Running { rate_hz, buffer_frames, .. } = status else { return None };
    Some(1e3 * buffer_frames as f32 / rate_hz as f32)
}

fn print(measures: Res<Measures>) {
    for (key, _, value) in measures.rows() {
        let _ = writeln!(std::io::stdout(), "{key}={value:.3}");
    }
}
