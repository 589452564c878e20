//! The camera: which one, its newest picture, and what is wrong with it.

use bevy::prelude::*;
use uncoil_devices::camera::{CameraChoice, CameraStatus};
use uncoil_devices::watcher::{Inference, Seen, Watcher};
use uncoil_music::params::stage::{self, Portrait};
use uncoil_vision::{Clip, ClipError};

use crate::app::{Dials, FrameStep, Launch, Notices, Readiness, SharedSenses, Trouble};
use crate::cli::PlayArgs;
use crate::controls::Bindings;
use crate::home::Home;
use crate::player::Filmed;
use crate::settings::{Device, Settings};

/// Under this many frames a second a camera is starved of light, and the lips lag.
const DIM_FRAMES_PER_S: f32 = 17.0;
const KEYS_INSTEAD: &str = "The ↑ and ↓ keys choose the partial.";

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, look.before(FrameStep::Sense).after(FrameStep::Input));
    app.add_systems(Update, (update_filmed, report).in_set(FrameStep::Sense));
}

#[derive(Resource)]
pub(crate) struct Eyes {
    pub watcher: Watcher,
    /// Taken once a frame, so that the picture and the landmarks always belong together.
    pub seen: Seen,
    /// `None` for whichever camera works.
    pub wanted: Option<Device>,
    is_clip: bool,
}

impl Eyes {
    pub(crate) fn choose(&mut self, wanted: Option<Device>) {
        self.watcher.camera().choose(choice_of(wanted.as_ref()));
        (self.wanted, self.is_clip) = (wanted, false);
    }
}

pub(crate) fn choice_of(wanted: Option<&Device>) -> CameraChoice {
    match wanted {
        Some(device) if device.is_off() => CameraChoice::Off,
        _ => CameraChoice::Device {
            id: wanted.and_then(|device| device.id.clone()),
            name: wanted.map(|device| device.name.clone()),
        },
    }
}

pub(crate) fn check_video(args: &PlayArgs) -> Result<(), ClipError> {
    args.video.iter().try_for_each(|path| Clip::open(path).map(drop))
}

pub(crate) fn start(world: &mut World) {
    let launch = world.resource::<Launch>();
    let wanted = Device::wanted(launch.camera.as_ref(), world.resource::<Settings>().chosen.camera.as_ref());
    let watcher = Watcher::start(
        launch.video.clone().map_or_else(|| choice_of(wanted.as_ref()), CameraChoice::Clip),
        world.resource::<Home>().runtime_folders(),
        (**world.resource::<SharedSenses>()).clone(),
        world.resource::<Bindings>().router.clone(),
        world.resource::<Dials>().shared.clone(),
    );
    world.insert_resource(Eyes { watcher, seen: Seen::default(), wanted, is_clip: launch.video.is_some() });
}

fn look(mut eyes: ResMut<Eyes>, dials: Res<Dials>, launch: Res<Launch>) {
    eyes.watcher.want_film(!launch.no_window && dials.choice::<Portrait>(stage::PORTRAIT) != Portrait::Lines);
    eyes.seen = eyes.watcher.seen();
}

fn update_filmed(mut filmed: Single<&mut Filmed>, eyes: Res<Eyes>) {
    filmed.film = eyes.seen.film.clone();
    filmed.size_px = UVec2::from(eyes.seen.size_px).as_vec2().max(Vec2::ONE);
    filmed.frames_per_s = match eyes.watcher.camera().status() {
        CameraStatus::Running { fps, .. } => Some(fps),
        _ => None,
    };
}

fn report(
    (eyes, launch): (Res<Eyes>, Res<Launch>),
    mut notices: ResMut<Notices>,
    mut readiness: ResMut<Readiness>,
    time: Res<Time<Real>>,
    mut dim_s: Local<f32>,
) {
    let (status, inference) = (eyes.watcher.camera().status(), eyes.watcher.inference());
    let is_running = matches!(status, CameraStatus::Running { .. });
    let has_failed = matches!(inference, Inference::Failed(_));
    readiness.wait_if(status == CameraStatus::Opening || (is_running && !has_failed && eyes.seen.sequence == 0));
    let is_dim = matches!(status, CameraStatus::Running { fps, .. } if fps < DIM_FRAMES_PER_S) && !eyes.is_clip;
    *dim_s = if is_dim { *dim_s + time.delta_secs() } else { 0.0 };
    let with_keys = |cause: String| if launch.is_kiosk() { cause } else { format!("{cause} {KEYS_INSTEAD}") };
    let trouble = match (status, inference) {
        (CameraStatus::Off, _) => None,
        (CameraStatus::Failed(error), _) => Some(with_keys(error.to_string())),
        (_, Inference::Failed(cause)) => Some(with_keys(cause)),
        _ if *dim_s > 3.0 => Some("The camera is slow, so the lips lag. Put more light on your face.".into()),
        (CameraStatus::Running { info, .. }, _) if !eyes.is_clip => {
            stand_in(eyes.wanted.as_ref(), &info.id, &info.name)
        }
        _ => None,
    };
    notices.set(Trouble::Camera, trouble);
}

/// Says so when a device that was asked for by name is not the one that runs.
pub(crate) fn stand_in(wanted: Option<&Device>, id: &str, name: &str) -> Option<String> {
    let wanted = wanted?;
    let asked = wanted.name.to_lowercase();
    let is_it =
        wanted.id.as_deref() == Some(id) || name.to_lowercase().contains(&asked) || id.to_lowercase().contains(&asked);
    (!is_it).then(|| format!("\"{}\" was not found, so {name} stands in until it is plugged in.", wanted.name))
}
