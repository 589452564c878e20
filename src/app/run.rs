//! The run's beginning and end: when the instrument is ready, the timed exit, and the parting screenshot.

use std::io::BufWriter;
use std::path::Path;
use std::time::{Duration, Instant};

use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use uncoil_music::files::{Draft, FileError};

use super::{FrameStep, Launch};
use crate::cli::PlayArgs;
use crate::interrupt;
use crate::stage::{FramesDrawn, Governor};

/// A device that has not answered by now is not waited for.
const LONGEST_START: Duration = Duration::from_secs(5);
/// A window that is hidden or has no size draws nothing, so no screenshot would ever come.
const LONGEST_DRAWING: Duration = Duration::from_secs(60);

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Ready>().init_schedule(Parting);
    app.add_systems(Update, (become_ready, leave_on_time, leave_when_asked).chain().in_set(FrameStep::React));
    app.add_systems(Last, part.run_if(on_message::<AppExit>));
}

/// Runs once, however the app is quitting.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Parting;

/// Sent once: the devices have answered, and the shaders have compiled.
#[derive(Message)]
pub(crate) struct Ready;

#[derive(Resource)]
pub(crate) struct Readiness {
    began: Instant,
    ready_at: Option<Instant>,
    waiting: bool,
}

impl Readiness {
    pub(super) fn since(began: Instant) -> Self {
        Self { began, ready_at: None, waiting: false }
    }

    /// From the program's start until it could be played.
    pub(crate) fn start_time(&self) -> Option<Duration> {
        self.ready_at.map(|ready_at| ready_at - self.began)
    }

    /// Says, in [`FrameStep::Sense`], whether a device is still opening.
    pub(crate) fn wait_if(&mut self, opening: bool) {
        self.waiting |= opening;
    }

    pub(crate) fn is_ready(&self) -> bool {
        self.ready_at.is_some()
    }
}

pub(super) fn check_screenshot(args: &PlayArgs) -> Result<(), FileError> {
    args.screenshot.iter().try_for_each(|path| Draft::beside(path).map(drop))
}

fn become_ready(mut readiness: ResMut<Readiness>, drawn: Option<Res<FramesDrawn>>, mut ready: MessageWriter<Ready>) {
    let waited = readiness.began.elapsed();
    let for_devices = std::mem::take(&mut readiness.waiting) && waited < LONGEST_START;
    let for_shaders = drawn.is_some_and(|drawn| !drawn.is_warm()) && waited < LONGEST_DRAWING;
    if !readiness.is_ready() && !for_devices && !for_shaders {
        readiness.ready_at = Some(Instant::now());
        ready.write(Ready);
    }
}

fn leave_on_time(
    mut commands: Commands,
    (launch, readiness): (Res<Launch>, Res<Readiness>),
    governor: Option<ResMut<Governor>>,
    mut asked_at: Local<Option<Instant>>,
    mut exit: MessageWriter<AppExit>,
) {
    // A screenshot with no time of its own is taken once there is something to see.
    let Some(after_s) = launch.exit_after.or(launch.screenshot.as_ref().map(|_| 3.0)) else { return };
    if readiness.ready_at.is_none_or(|ready_at| ready_at.elapsed().as_secs_f32() < after_s) {
        return;
    }
    match (&launch.screenshot, governor, *asked_at) {
        (Some(_), Some(mut governor), None) => {
            governor.drawing_still = true;
            commands.spawn(Screenshot::primary_window()).observe(save_screenshot);
            *asked_at = Some(Instant::now());
        }
        (Some(path), _, Some(asked_at)) if asked_at.elapsed() > LONGEST_DRAWING => {
            crate::say(&FileError::new(path, "the window drew nothing; check that it is not minimised").to_string());
            exit.write(AppExit::error());
        }
        (Some(_), ..) => {}
        (None, ..) => drop(exit.write(AppExit::Success)),
    }
}

fn leave_when_asked(mut exit: MessageWriter<AppExit>) {
    if interrupt::was_asked() {
        exit.write(AppExit::Success);
    }
}

fn save_screenshot(captured: On<ScreenshotCaptured>, launch: Res<Launch>, mut exit: MessageWriter<AppExit>) {
    let saved = launch.screenshot.iter().try_for_each(|path| save_picture(captured.image.clone(), path));
    exit.write(
        saved.inspect_err(|fault| crate::say(&fault.to_string())).map_or(AppExit::error(), |()| AppExit::Success),
    );
}

fn save_picture(image: Image, path: &Path) -> Result<(), FileError> {
    let fault = |error: &dyn std::error::Error| FileError::new(path, format!("it could not be saved: {error}"));
    let picture = image.try_into_dynamic().map_err(|error| fault(&error))?.to_rgb8();
    let is_jpeg = image::ImageFormat::from_path(path).is_ok_and(|format| format == image::ImageFormat::Jpeg);
    let mut draft = Draft::beside(path)?;
    let mut file = BufWriter::new(draft.file());
    picture
        .write_to(&mut file, if is_jpeg { image::ImageFormat::Jpeg } else { image::ImageFormat::Png })
        .map_err(|error| fault(&error))?;
    file.into_inner().map_err(|error| FileError::saving(path, error.error()))?;
    draft.keep()
}

fn part(world: &mut World, mut parted: Local<bool>) {
    if !std::mem::replace(&mut *parted, true) {
        world.run_schedule(Parting);
    }
}
