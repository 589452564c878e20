//! The trainer: lessons, songs, the runner and the tuner. The rules are in `uncoil_music::trainer`.

mod desk;
mod highway;
mod library;
mod mouth;
mod pages;
mod records;
mod screen;
mod session;
mod staff;

use bevy::prelude::*;
use uncoil_music::files::FileError;
use uncoil_music::song::Song;
use uncoil_music::trainer::Lesson;

pub(crate) use library::is_song;

use crate::app::{FrameStep, Screen};
use crate::cli::PlayArgs;
use crate::player::Aim;
use desk::Desk;
use library::{Entry, Library};
use pages::latency::Measuring;
use pages::runner::Run;
use pages::tuner::Tuner;
use session::{Piece, Session};

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<Trainer>();
    app.add_plugins((records::plugin, library::plugin, screen::plugin));
    app.add_systems(Update, follow.in_set(FrameStep::React));
}

/// The song that the flags ask for.
#[derive(Resource)]
pub(crate) struct Opening(Option<Entry>);

impl Opening {
    /// Takes `--open` for itself, if that names a song.
    pub(crate) fn claim(args: &mut PlayArgs) -> Result<Self, FileError> {
        let is_take = |path: &std::path::Path| library::ends_in(path, &["take", "json"]);
        let in_trainer = args.screen == Some(Screen::Trainer);
        let Some(path) = args.open.take_if(|path| is_song(path) || (in_trainer && !is_take(path))) else {
            return Ok(Self(None));
        };
        args.screen.get_or_insert(Screen::Trainer);
        Ok(Self(Some(Entry::of_file(Song::open(&path)?, &path))))
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Course,
    Songs,
    Runner,
    Tuner,
    Progress,
}

/// What the player is in the middle of. It covers the tab that it was begun from.
enum Activity {
    Piece(Box<Session>),
    Run(Box<Run>),
    Latency(Measuring),
}

#[derive(Resource)]
struct Trainer {
    tab: Tab,
    course: Vec<Lesson>,
    /// `None` for the first that has no star yet.
    chosen_lesson: Option<usize>,
    library: Library,
    activity: Option<Activity>,
    tuner: Tuner,
}

impl Default for Trainer {
    fn default() -> Self {
        let (tab, library, tuner) = Default::default();
        Self { tab, course: Lesson::course(), chosen_lesson: None, library, activity: None, tuner }
    }
}

impl Trainer {
    fn begin(&mut self, piece: Piece, desk: &mut Desk) {
        desk.hush();
        self.activity = Some(Activity::Piece(Box::new(Session::new(piece, desk))));
    }

    fn leave(&mut self, desk: &mut Desk) {
        desk.hush();
        if let Some(Activity::Run(run)) = &mut self.activity.take() {
            run.finish(desk);
        }
    }
}

/// Every tick that the audio node played goes to whatever is being judged, however slow the frames are.
fn follow(mut trainer: ResMut<Trainer>, mut desk: Desk, screen: Res<Screen>, mut aim: Single<&mut Aim>) {
    let ticks = desk.audio.live.take_ticks();
    let is_shown = *screen == Screen::Trainer;
    if !is_shown {
        desk.hush();
    }
    let mut grip = None;
    match &mut trainer.activity {
        Some(Activity::Piece(session)) => {
            session.follow(&ticks, &mut desk);
            grip = session.aim();
        }
        Some(Activity::Run(run)) => {
            run.paused |= !is_shown;
            run.follow(&ticks, &mut desk);
        }
        Some(Activity::Latency(measuring)) => measuring.follow(&ticks, &mut desk),
        None => {}
    }
    let (partial, valves) = match &trainer.activity {
        Some(Activity::Run(run)) => run.aim(),
        _ => (grip.map(|grip| grip.partial), grip.map(|grip| grip.valves)),
    };
    let aperture = partial.map(|partial| desk.profiles.current.pairs.aperture_for(partial.into()));
    **aim = if is_shown {
        Aim { partial, aperture, valves, slide: grip.and_then(|grip| grip.slide) }
    } else {
        Aim::default()
    };
}
