//! Runs visits: tells the [`Visit`] what is seen, and sets the instrument up for each of its phases.

use std::sync::{Arc, Mutex, PoisonError, mpsc};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use uncoil_music::controls::{Action, Layout, Source};
use uncoil_music::embouchure::Pairs;
use uncoil_music::params::player::{self, BreathSource};
use uncoil_music::take::Take;
use uncoil_music::trainer::{Help, Practice};
use uncoil_vision::Face;

use super::Config;
use super::tally::Counted;
use super::tune::Tune;
use super::visit::{Cues, Phase, Rules, Sighting, Visit};
use crate::app::{Dials, Errands, FrameStep, Notices, SharedSenses, every_second};
use crate::audio::Audio;
use crate::camera::Eyes;
use crate::controls::Bindings;
use crate::embouchure::Profiles;
use crate::gallery::Sharing;
use crate::player::{Aim, Filmed, Fingering, Landmarks};

/// A stalled frame must not count as a pose that was held, or a wait that ran out.
const LONGEST_STEP_S: f32 = 0.25;
/// Lips take about this long to see a new aim and get there.
const LOOK_AHEAD_S: f64 = 0.2;
/// A tune that has not ended this long after its time never will.
const OVERDUE_S: f64 = 10.0;
const BESIDE_THE_EARS: [usize; 2] = [234, 454];

pub(super) fn plugin(app: &mut App) {
    let world = app.world();
    let breath = world.resource::<Dials>().choice(player::BREATH_SOURCE);
    let buttons = buttons_of(world.resource::<Bindings>().layout(), breath);
    let router = world.resource::<Bindings>().router.clone();
    router.set_layout(Layout { name: String::new(), bindings: Vec::new() });
    app.insert_resource(Host { breath, buttons, visit: default(), tune: None, take: None, was_kept: None, tunes: 0 });
    app.add_systems(Startup, |host: Res<Host>, mut house: House| house.let_sound(&host));
    app.add_systems(
        Update,
        (follow, aim, look_for_the_nearest.run_if(every_second())).chain().in_set(FrameStep::React),
    );
}

#[derive(Resource)]
pub(super) struct Host {
    pub visit: Visit,
    /// The last one, until the next free play.
    pub tune: Option<Tune>,
    /// `None` while the gallery has not answered.
    pub was_kept: Option<bool>,
    pub breath: BreathSource,
    take: Option<Mutex<mpsc::Receiver<Take>>>,
    buttons: Layout,
    tunes: usize,
}

/// Only what plays: no key of a kiosk opens a screen, records, or changes a setting.
fn buttons_of(layout: &Layout, breath: BreathSource) -> Layout {
    let mut buttons = layout.clone();
    buttons.bindings.retain(|binding| {
        let plays = matches!(binding.action, Action::Valve(_))
            || (binding.action == Action::Breath && breath == BreathSource::Key);
        plays && !matches!(binding.source, Source::MouseButton(_) | Source::MouseX | Source::MouseY)
    });
    buttons
}

#[derive(SystemParam)]
struct House<'w> {
    config: Res<'w, Config>,
    audio: Res<'w, Audio>,
    eyes: Res<'w, Eyes>,
    senses: Res<'w, SharedSenses>,
    bindings: Res<'w, Bindings>,
    sharing: Res<'w, Sharing>,
    errands: Res<'w, Errands>,
    dials: ResMut<'w, Dials>,
    profiles: ResMut<'w, Profiles>,
    counted: MessageWriter<'w, Counted>,
}

fn follow(
    mut host: ResMut<Host>,
    mut house: House,
    player: Single<(&Landmarks, &Filmed, &Fingering)>,
    time: Res<Time<Real>>,
) {
    let (landmarks, filmed, fingering) = *player;
    let (ticks, phase_s) = (house.audio.live.take_ticks(), f64::from(host.visit.phase_s));
    let tune_is_over = host.tune.as_mut().is_some_and(|tune| {
        tune.follow(&ticks);
        tune.is_over || phase_s > tune.round.timeline().length_s + OVERDUE_S
    });
    let face = landmarks.face.as_ref().map(|face| sighting_of(face, filmed.size_px));
    let Config { seconds, playing, gallery, .. } = &*house.config;
    let rules = Rules { seconds: *seconds, smallest_face: playing.smallest_face, offers_to_keep: gallery.offer };
    let cues = Cues { face, valves: fingering.valves.bits(), tune_is_over };
    let before = host.visit.phase;
    if host.visit.advance(time.delta_secs().min(LONGEST_STEP_S), cues, &rules).is_some() {
        house.begin_phase(&mut host, before);
    }
    house.let_sound(&host);
}

fn sighting_of(face: &Face, size_px: Vec2) -> Sighting {
    let [left, right] =
        BESIDE_THE_EARS.map(|index| face.landmarks()[index]).map(|at| Vec2::new(at.x, at.y) * size_px / size_px.x);
    Sighting { centre: left.midpoint(right), width: left.distance(right), aperture: face.steady_aperture() }
}

impl House<'_> {
    fn begin_phase(&mut self, host: &mut Host, before: Phase) {
        let live = &self.audio.live;
        match host.visit.phase {
            Phase::Closing => _ = self.counted.write(Counted::Approach),
            Phase::FreePlay => {
                self.counted.write_batch((before == Phase::Opening).then_some(Counted::Visit));
                self.profiles.current.pairs = host.visit.pairs();
                (host.tune, host.take) = (None, None);
            }
            Phase::Tune => {
                let mut practice = Practice::default();
                practice.help = if host.visit.plays_valves() { Help::None } else { Help::LipsOnly };
                practice.blown = host.breath == BreathSource::Face;
                let song = &self.config.songs[host.tunes % self.config.songs.len()];
                host.tunes += 1;
                live.forget();
                host.tune = Some(Tune::start(song, self.config.seconds.tune.into(), practice, &self.dials, live));
            }
            Phase::Score => {
                self.counted.write(Counted::Tune);
                host.take = Some(Mutex::new(live.recall()));
                live.stop_clip();
            }
            Phase::Kept => self.publish(host),
            Phase::Inviting => {
                crate::say("The visitor has left, and is forgotten.");
                (host.tune, host.take) = (None, None);
                self.profiles.current.pairs = Pairs::default();
                self.eyes.watcher.forget_player();
                live.stop_clip();
                live.forget();
            }
            Phase::Opening | Phase::OfferClosing | Phase::OfferOpening | Phase::Parting => {}
        }
        // A button that is jammed down is let go whenever nobody is playing.
        let mut buttons = host.buttons.clone();
        buttons.bindings.retain(|_| matches!(host.visit.phase, Phase::FreePlay | Phase::Tune));
        self.bindings.router.set_layout(buttons);
    }

    /// The horn sounds only for the visitor, and only while it is their turn to play.
    fn let_sound(&mut self, host: &Host) {
        let phase = host.visit.phase;
        let is_another = self.eyes.seen.face.is_some() && host.visit.face.is_none();
        let may_play = matches!(phase, Phase::FreePlay | Phase::Tune) && !is_another;
        self.senses.set_deaf(!may_play);
        if host.breath == BreathSource::Face {
            let drones = may_play && phase == Phase::FreePlay;
            self.dials.choose(player::BREATH_SOURCE, if drones { BreathSource::Face } else { BreathSource::Key });
        }
    }

    fn publish(&mut self, host: &mut Host) {
        let recalled = host.take.take().map(|answer| answer.into_inner().unwrap_or_else(PoisonError::into_inner));
        let take = recalled.and_then(|answer| answer.try_recv().ok()).filter(|take| !take.is_silent());
        let Some((mut take, tune)) = take.zip(host.tune.as_ref()) else {
            host.was_kept = Some(false);
            return;
        };
        (take.header.title, host.was_kept) = (tune.title.clone(), None);
        let gallery = Arc::clone(&self.sharing.gallery);
        self.errands.run(
            move || gallery.publish(&take),
            |world, published| {
                world.resource_mut::<Host>().was_kept = Some(published.is_ok());
                match published {
                    Ok(_) => _ = world.write_message(Counted::Kept),
                    Err(fault) => world.resource_mut::<Notices>().warn(fault),
                }
            },
        );
    }
}

/// The ghost lips on the stage.
fn aim(host: Res<Host>, profiles: Res<Profiles>, mut aim: Single<&mut Aim>) {
    let round = host.tune.as_ref().map(|tune| &tune.round).filter(|_| host.visit.phase == Phase::Tune);
    let partial = round.and_then(|round| round.aim_at(round.now_s() + LOOK_AHEAD_S)).map(|target| target.grip.partial);
    let aperture = partial.map(|partial| profiles.current.pairs.aperture_for(partial.into()));
    **aim = Aim { partial, aperture, ..default() };
}

/// The tracker stays with a face until it leaves, which would let an onlooker keep the visitor out.
fn look_for_the_nearest(host: Res<Host>, eyes: Res<Eyes>) {
    if host.visit.face.is_none() && eyes.seen.face.is_some() {
        eyes.watcher.forget_player();
    }
}
