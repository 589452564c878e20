//! What moves on the stage, eased from frame to frame. Every window's picture is composed from this.

use bevy::prelude::*;
use uncoil_music::controls::Command;
use uncoil_music::params::stage::{self, Portrait, View};
use uncoil_music::{Choice, Instrument};

use super::bore::Bore;
use super::ease::{FLASH_GAP_S, Glide, SteadyLight, approach};
use super::scene::MAX_PULSES;
use crate::app::{Dials, FrameStep, Ordered};
use crate::player::{Sounding, Spectrum};

/// An attack's ring takes this long to reach the bell.
const PULSE_TRANSIT_S: f32 = 0.36;
const ORBIT_PERIOD_S: f32 = 48.0;
const VIEW_LAG_S: f32 = 0.3;
/// Every valve down nearly doubles the tube, which would not fit the picture.
const LENGTH_EXAGGERATION: f32 = 0.6;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Motion>().init_resource::<Curtain>();
    app.add_systems(Update, (obey, move_view, move_horn, move_light).chain().in_set(FrameStep::React));
}

/// What the audience's window is told to do.
#[derive(Resource, Default)]
pub(crate) struct Curtain {
    pub blackout: bool,
    pub frozen: bool,
    darkness: SteadyLight,
}

impl Curtain {
    pub(super) fn brightness(&self) -> f32 {
        // The light's lag never quite arrives, and a blackout must be black.
        (1.0 - self.darkness.value * 1.02 + 0.01).clamp(0.0, 1.0).powi(2)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Pulse {
    pub age_s: f32,
    pub strength: f32,
    pub sharpness: f32,
}

impl Pulse {
    pub(super) fn to_shader(self) -> Vec4 {
        Vec4::new(self.age_s / PULSE_TRANSIT_S, self.strength, self.sharpness, 0.0)
    }
}

#[derive(Resource, Default)]
pub(super) struct Motion {
    pub yaw_rad: Glide,
    pub pitch_rad: Glide,
    pub bars: Glide,
    pub whole_face: Glide,
    pub bore: Bore,
    /// The drawn length over the open tube's.
    pub stretch: Glide,
    pub partial: Glide,
    /// The MIDI note at the spectrogram's inner edge.
    pub lowest_note: Glide,
    pub glow: SteadyLight,
    pub brassiness: Glide,
    pub breath: Glide,
    /// Seconds of moving air: it runs while the horn sounds.
    pub flow_s: f64,
    /// The spectrogram's newest column, eased so that it turns evenly whatever the frame rate.
    pub column: f64,
    /// Newest first.
    pub pulses: [Pulse; MAX_PULSES],
    attacks_seen: u32,
    orbit_rad: f32,
    started: bool,
}

impl Motion {
    /// The first frame goes straight to where things belong.
    fn elapsed_s(&self, time: &Time<Real>) -> f32 {
        if self.started { time.delta_secs() } else { 1e3 }
    }
}

fn obey(mut orders: MessageReader<Ordered>, mut curtain: ResMut<Curtain>, mut dials: ResMut<Dials>) {
    for Ordered(command) in orders.read() {
        match command {
            Command::Blackout => curtain.blackout ^= true,
            Command::Freeze => curtain.frozen ^= true,
            Command::NextView => {
                let next = (dials.choice::<View>(stage::VIEW).index() + 1) % View::ALL.len();
                dials.choose(stage::VIEW, View::ALL[next]);
            }
            _ => {}
        }
    }
}

fn move_view(mut motion: ResMut<Motion>, dials: Res<Dials>, time: Res<Time<Real>>) {
    let still = dials.is_on(stage::REDUCED_MOTION);
    let elapsed_s = if still { 1e3 } else { motion.elapsed_s(&time) };
    let view: View = dials.choice(stage::VIEW);
    let turning = view == View::Orbit && !still;
    let turned_rad = std::f32::consts::TAU * time.delta_secs() / ORBIT_PERIOD_S;
    motion.orbit_rad = if turning { (motion.orbit_rad + turned_rad) % std::f32::consts::TAU } else { 0.0 };
    let (yaw_rad, pitch_rad) = match view {
        View::ThreeQuarter => (0.82, 0.16),
        View::Side => (1.48, 0.04),
        View::Orbit => (1.05 * (motion.orbit_rad + 0.5).cos(), 0.62 * (motion.orbit_rad + 0.5).sin()),
        _ => (0.0, 0.0),
    };
    motion.yaw_rad.follow(yaw_rad, elapsed_s, VIEW_LAG_S);
    motion.pitch_rad.follow(pitch_rad, elapsed_s, VIEW_LAG_S);
    motion.bars.follow(f32::from(u8::from(view == View::Spectrum)), elapsed_s, VIEW_LAG_S);
    let whole_face = dials.choice::<Portrait>(stage::PORTRAIT) == Portrait::Face;
    motion.whole_face.follow(f32::from(u8::from(whole_face)), elapsed_s, VIEW_LAG_S / 2.0);
}

fn move_horn(mut motion: ResMut<Motion>, sounding: Single<&Sounding>, time: Res<Time<Real>>) {
    let elapsed_s = motion.elapsed_s(&time);
    let instrument: Instrument = sounding.instrument();
    motion.bore.approach(Bore::of(instrument), approach(elapsed_s, 0.25));
    motion.stretch.follow(sounding.tone.length_ratio.clamp(0.8, 2.0).powf(LENGTH_EXAGGERATION), elapsed_s, 0.03);
    motion.partial.follow(sounding.tone.partial, elapsed_s, 0.025);
    // A fifth under the second partial, where playing mostly starts.
    motion.lowest_note.follow(instrument.fundamental_note() as f32 + 5.0, elapsed_s, 0.2);
}

fn move_light(
    mut motion: ResMut<Motion>,
    mut curtain: ResMut<Curtain>,
    player: Single<(&Sounding, &Spectrum)>,
    dials: Res<Dials>,
    time: Res<Time<Real>>,
) {
    let (sounding, spectrum) = *player;
    let elapsed_s = time.delta_secs();
    let still = dials.is_on(stage::REDUCED_MOTION);
    let blackout = f32::from(u8::from(curtain.blackout));
    curtain.darkness.follow(blackout, elapsed_s);

    motion.glow.follow(sounding.tone.breath.powf(0.8), elapsed_s);
    motion.breath.follow(sounding.tone.breath, elapsed_s, 0.03);
    motion.brassiness.follow(spectrum.brassiness, elapsed_s, 0.1);
    motion.flow_s += f64::from(if still { 0.0 } else { elapsed_s * motion.glow.value });

    let newest = spectrum.column_count as f64 - 1.0;
    motion.column = (motion.column + (newest - motion.column) * f64::from(approach(elapsed_s, 0.03))).max(newest - 6.0);

    motion.pulses.iter_mut().for_each(|pulse| pulse.age_s = (pulse.age_s + elapsed_s).min(60.0));
    let attacked = std::mem::replace(&mut motion.attacks_seen, sounding.attacks) != sounding.attacks;
    if attacked && !still && motion.pulses[0].age_s >= FLASH_GAP_S {
        motion.pulses.rotate_right(1);
        motion.pulses[0] = Pulse::default();
    }
    // An attack's strength and edge are known only once its note has grown.
    let (breath, brassiness) = (sounding.tone.breath, spectrum.brassiness);
    let newest = &mut motion.pulses[0];
    if newest.age_s < 0.15 && !still {
        (newest.strength, newest.sharpness) = (newest.strength.max(breath), brassiness);
    }
    motion.started = true;
}
