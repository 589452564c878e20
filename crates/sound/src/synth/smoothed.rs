//! The sound's parameters, each following its setting with the time constant that it declares.

use uncoil_music::Gesture;
use uncoil_music::params::{self, Param, Params, Scope};

use crate::dsp::lag_coefficient;

/// A value this near its setting, as a share of its range, has arrived.
const ARRIVED: f32 = 1e-5;

pub(super) struct Smoothed {
    /// Every parameter of the sound, and the share of the way that it goes in a tick.
    paces: Vec<(&'static Param, f32)>,
    /// Parameters of other scopes stay at their defaults, so that nothing can depend on them.
    values: Params,
    /// The settings, once every value has reached them.
    reached: Option<Params>,
}

impl Smoothed {
    pub fn new(settings: &Params) -> Self {
        let pace = |param: &Param| lag_coefficient(param.smoothing_ms / 1000.0, Gesture::TICKS_PER_S as f32);
        let mut values = Params::default();
        values.adopt(Scope::Sound, settings);
        Self {
            paces: params::in_scope(Scope::Sound).map(|param| (param, pace(param))).collect(),
            values,
            reached: None,
        }
    }

    /// Moves one tick on.
    pub fn follow(&mut self, settings: &Params) -> &Params {
        if self.reached.as_ref() != Some(settings) {
            let mut moving = false;
            for &(param, pace) in &self.paces {
                let (value, setting) = (self.values.get(param), settings.get(param));
                if value != setting {
                    let next = value + pace * (setting - value);
                    let arrived = next == value || (setting - next).abs() < ARRIVED * (param.max - param.min);
                    self.values.set(param, if arrived { setting } else { next });
                    moving |= !arrived;
                }
            }
            self.reached = (!moving).then_some(*settings);
        }
        &self.values
    }
}
