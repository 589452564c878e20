//! Hearing the synthesis, the original or the selection. Changing between them keeps the place, to compare them.

use bevy::prelude::*;
use uncoil_devices::live::{Clip, ClipId, ClipSource};
use uncoil_music::files::FileError;
use uncoil_sound::lab::{self, Partial, Sound};

use super::bench::Bench;
use super::{Lab, tell};
use crate::app::{FrameStep, Screen};
use crate::audio::Audio;

pub(super) fn plugin(app: &mut App) {
    let is_heard = |lab: Res<Lab>| lab.bench.as_ref().is_some_and(|bench| bench.audition.is_some());
    app.add_systems(Update, follow.run_if(is_heard).in_set(FrameStep::Keep));
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Heard {
    Synthesis,
    Original,
    Selection,
}

pub(super) struct Audition {
    pub heard: Heard,
    pub position_s: f64,
    /// `None` while the synthesis is being made.
    clip: Option<ClipId>,
    end_s: f64,
}

impl Audition {
    pub(super) fn is_waiting(&self) -> bool {
        self.clip.is_none()
    }
}

struct Reader {
    sound: Sound,
    next: usize,
}

impl ClipSource for Reader {
    fn rate_hz(&self) -> u32 {
        self.sound.rate_hz()
    }

    fn seek(&mut self, frame: u64) -> Result<(), FileError> {
        self.next = frame.min(self.sound.samples().len() as u64) as usize;
        Ok(())
    }

    fn read(&mut self, frames: &mut [[f32; 2]]) -> Result<usize, FileError> {
        let samples = &self.sound.samples()[self.next..];
        frames.iter_mut().zip(samples).for_each(|(frame, sample)| *frame = [sample.clamp(-1.0, 1.0); 2]);
        let count = frames.len().min(samples.len());
        self.next += count;
        Ok(count)
    }
}

/// Asking for what is playing stops it.
pub(super) fn toggle(world: &mut World, heard: Heard) {
    let mut lab = world.resource_mut::<Lab>();
    let Some(bench) = &mut lab.bench else { return };
    let from_s = bench.audition.as_ref().map_or(bench.playhead_s, |audition| audition.position_s);
    let end_s = bench.project().length_s;
    let audition = Audition { heard, position_s: if from_s < end_s { from_s } else { 0.0 }, clip: None, end_s };
    match heard {
        _ if bench.audition.as_ref().is_some_and(|audition| audition.heard == heard) => stop(world),
        Heard::Synthesis if bench.project().partials.is_empty() => {
            tell(world, "There are no partials yet. Press E to extract them.");
        }
        Heard::Original if bench.original.is_none() => tell(world, "This project's original sound was not found."),
        Heard::Selection if bench.editor.selection().is_empty() => tell(world, "Click a partial first."),
        Heard::Selection => hear_selection(&mut lab),
        Heard::Synthesis | Heard::Original => bench.audition = Some(audition),
    }
}

fn hear_selection(lab: &mut Lab) {
    let Some(bench) = &lab.bench else { return };
    let mut alone = bench.project().clone();
    alone.partials = bench.selected().cloned().collect();
    alone.partials.iter_mut().for_each(|partial| partial.muted = false);
    let position_s = alone.partials.iter().map(Partial::start_s).fold(f64::MAX, f64::min);
    let end_s = alone.partials.iter().map(Partial::end_s).fold(0.0, f64::max);
    lab.start(
        "Synthesising",
        move |progress| lab::render(&alone, None, alone.rate_hz, |share| progress.reach(share)),
        move |world, sound| {
            let clip = sound.map(|sound| play(world.resource::<Audio>(), sound, position_s));
            if let Some(bench) = &mut world.resource_mut::<Lab>().bench {
                bench.audition = clip.map(|_| Audition { heard: Heard::Selection, position_s, clip, end_s });
            }
        },
    );
}

fn play(audio: &Audio, sound: Sound, from_s: f64) -> ClipId {
    audio.live.play_clip(Clip::new(Reader { sound, next: 0 }).starting_at(from_s))
}

pub(super) fn stop(world: &mut World) {
    if world.resource_mut::<Lab>().bench.as_mut().and_then(|bench| bench.audition.take()).is_some() {
        world.resource::<Audio>().live.stop_clip();
    }
}

fn follow(mut lab: ResMut<Lab>, audio: Res<Audio>, screen: Res<Screen>) {
    let Some(bench) = &mut lab.bench else { return };
    let Some(mut audition) = bench.audition.take() else { return };
    if audition.is_waiting() {
        audition.clip = sound_of(bench, audition.heard).map(|sound| play(&audio, sound, audition.position_s));
    }
    let progress = audio.moment.clip.filter(|progress| Some(progress.id) == audition.clip);
    audition.position_s = progress.map_or(audition.position_s, |progress| progress.position_s);
    let is_over = progress.is_some_and(|progress| progress.finished || progress.paused);
    if is_over || audition.position_s > audition.end_s || *screen != Screen::Lab {
        audio.live.stop_clip();
    } else {
        bench.audition = Some(audition);
    }
}

fn sound_of(bench: &mut Bench, heard: Heard) -> Option<Sound> {
    match heard {
        Heard::Original => bench.original.clone(),
        _ if bench.synthesise() => bench.synthesis.value().cloned(),
        _ => None,
    }
}
