//! The declaration of one parameter, and the conversions that follow from it.

use toml::Value;

use crate::{Choice, Named, timbre};

/// Where a parameter is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Shapes the sound, so presets and takes carry it.
    Sound,
    /// How one person's lips and breath become gestures. Their profile carries it.
    Player,
    /// This machine's connections and loudness.
    Rig,
    /// The picture.
    Stage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    Plain,
    /// Kept as a fraction, and shown as a percentage.
    Percent,
    Hertz,
    Millis,
    Seconds,
    Cents,
    Semitones,
    Decibels,
    Samples,
    Times,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Linear,
    /// Equal travel of a slider or a pedal is an equal ratio.
    Logarithmic,
    Whole,
    Switch,
    /// The value is an index into these.
    Choice(&'static [Named]),
    /// The value stands for a [`Timbre`](timbre::Timbre) in this run of the program, or is 0 for none.
    Timbre,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Param {
    /// `group.name`. Stored files, bindings and OSC addresses refer to it, so it never changes.
    pub id: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    pub unit: Unit,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    pub scope: Scope,
    /// The time constant with which the sound follows a change. 0 is at once.
    pub smoothing_ms: f32,
    pub(super) slot: usize,
}

impl PartialEq for Param {
    fn eq(&self, other: &Self) -> bool {
        self.slot == other.slot
    }
}

impl Param {
    /// A fraction that defaults to 0, until the methods below say otherwise.
    pub(super) const fn new(id: &'static str, label: &'static str, help: &'static str) -> Self {
        Self {
            id,
            label,
            help,
            kind: Kind::Linear,
            unit: Unit::Percent,
            min: 0.0,
            max: 1.0,
            default: 0.0,
            scope: Scope::Sound,
            smoothing_ms: 20.0,
            slot: 0,
        }
    }

    pub(super) const fn fraction(self, default: f32) -> Self {
        Self { default, ..self }
    }

    pub(super) const fn linear(self, min: f32, max: f32, default: f32, unit: Unit) -> Self {
        Self { min, max, default, unit, ..self }
    }

    pub(super) const fn logarithmic(self, min: f32, max: f32, default: f32, unit: Unit) -> Self {
        Self { kind: Kind::Logarithmic, ..self.linear(min, max, default, unit) }
    }

    pub(super) const fn whole(self, min: i32, max: i32, default: i32, unit: Unit) -> Self {
        Self { kind: Kind::Whole, ..self.linear(min as f32, max as f32, default as f32, unit).smoothed(0.0) }
    }

    pub(super) const fn switch(self, on: bool) -> Self {
        Self { kind: Kind::Switch, ..self.whole(0, 1, on as i32, Unit::Plain) }
    }

    /// One of `T`'s options. Pass the default as `Variant as i32`.
    pub(super) const fn choice<T: Choice>(self, default: i32) -> Self {
        Self { kind: Kind::Choice(T::NAMES), ..self.whole(0, T::NAMES.len() as i32 - 1, default, Unit::Plain) }
    }

    pub(super) const fn timbre(self) -> Self {
        Self { kind: Kind::Timbre, ..self.whole(0, timbre::SLOTS as i32, 0, Unit::Plain) }
    }

    pub(super) const fn smoothed(self, smoothing_ms: f32) -> Self {
        Self { smoothing_ms, ..self }
    }

    pub(super) const fn placed(self, slot: usize, scope: Scope) -> Self {
        Self { slot, scope, ..self }
    }

    pub fn group(&self) -> &'static str {
        self.id.split_once('.').map_or(self.id, |(group, _)| group)
    }

    pub(crate) fn name(&self) -> &'static str {
        self.id.split_once('.').map_or(self.id, |(_, name)| name)
    }

    /// The nearest value that this parameter can take. NaN is the default.
    pub fn clamp(&self, value: f32) -> f32 {
        let value = if value.is_nan() { self.default } else { value.clamp(self.min, self.max) };
        match self.kind {
            Kind::Linear | Kind::Logarithmic => value,
            Kind::Whole | Kind::Switch | Kind::Choice(_) => value.round(),
            Kind::Timbre if timbre::packed(value).is_empty() => 0.0,
            Kind::Timbre => value.trunc(),
        }
    }

    /// The value at a fraction of a slider's or a pedal's travel.
    pub fn at_travel(&self, travel: f32) -> f32 {
        self.clamp(match self.kind {
            Kind::Logarithmic => self.min * (self.max / self.min).powf(travel),
            _ => self.min + (self.max - self.min) * travel,
        })
    }

    pub fn travel(&self, value: f32) -> f32 {
        match self.kind {
            Kind::Logarithmic => (value / self.min).ln() / (self.max / self.min).ln(),
            _ => (value - self.min) / (self.max - self.min),
        }
    }

    /// A value as a file spells it: options by id, and numbers without the noise of `f32`.
    pub fn to_toml(&self, value: f32) -> Value {
        let value = self.clamp(value);
        match self.kind {
            Kind::Choice(names) => names[value as usize].id.into(),
            Kind::Switch => (value > 0.0).into(),
            Kind::Timbre => timbre::to_text(value).into(),
            Kind::Whole => (value as i64).into(),
            Kind::Linear | Kind::Logarithmic => value.to_string().parse().unwrap_or(f64::from(value)).into(),
        }
    }

    /// Reads a value from a file, clamped. The error says what was expected.
    pub fn from_toml(&self, value: &Value) -> Result<f32, String> {
        match value {
            Value::String(text) => self.parse(text),
            other => self.parse(&other.to_string()),
        }
    }

    /// Reads a value as a person would type it, clamped. The error says what was expected.
    pub fn parse(&self, text: &str) -> Result<f32, String> {
        if self.kind == Kind::Timbre {
            return timbre::from_text(text).map_err(|fault| fault.to_string());
        }
        let text = text.trim().to_lowercase();
        match self.kind {
            Kind::Choice(names) => {
                names.iter().position(|name| name.id == text).map(|index| index as f32).ok_or_else(|| {
                    let ids: Vec<_> = names.iter().map(|name| name.id).collect();
                    format!("{} must be one of {}", self.id, ids.join(", "))
                })
            }
            Kind::Switch => match text.as_str() {
                "true" | "on" | "yes" | "1" => Ok(1.0),
                "false" | "off" | "no" | "0" => Ok(0.0),
                _ => Err(format!("{} must be true or false", self.id)),
            },
            _ => match text.parse::<f32>() {
                Ok(number) if !number.is_nan() => Ok(self.clamp(number)),
                _ => Err(format!("{} must be a number from {} to {}", self.id, self.min, self.max)),
            },
        }
    }
}
