//! Everything that a control can be bound to.

use crate::choice::choices;
use crate::params::{self, Kind, Param, rig};
use crate::{Choice, Drum};

choices! {
    /// Something for the app to do once.
    Command {
        NextPreset = ("next-preset", "Next preset"),
        PreviousPreset = ("previous-preset", "Previous preset"),
        Record = ("record", "Record a take"),
        KeepLast = ("keep-last", "Keep the last five minutes"),
        Blackout = ("blackout", "Blackout"),
        Freeze = ("freeze", "Freeze the picture"),
        NextLook = ("next-look", "Next look"),
        NextView = ("next-view", "Next view"),
        CentreMouth = ("centre-mouth", "Centre the mouth"),
        HidePanels = ("hide-panels", "Hide the panels"),
        FullScreen = ("full-screen", "Full screen"),
        Help = ("help", "Help"),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// Counted from 0. Part of the travel is a half valve.
    Valve(usize),
    /// On or off from a button, and graded from anything with travel.
    Breath,
    /// Stands in for the lips.
    Partial,
    PartialUp,
    PartialDown,
    Slide,
    Vibrato,
    Expression,
    Boost,
    Drum(Drum),
    Silence,
    /// Travel sweeps it. A button flips a switch, steps a choice, or holds anything else at the top of the range.
    Param(&'static Param),
    Command(Command),
}

impl Action {
    /// Playing first, then commands, then parameters.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let lips = [Self::Partial, Self::PartialUp, Self::PartialDown];
        std::iter::once(Self::Breath)
            .chain((0..4).map(Self::Valve))
            .chain(lips)
            .chain([Self::Slide, Self::Vibrato, Self::Expression, Self::Boost])
            .chain(Drum::ALL.iter().copied().map(Self::Drum))
            .chain([Self::Silence])
            .chain(Command::ALL.iter().copied().map(Self::Command))
            .chain(params::all().filter(|param| is_remote_controlled(param)).map(Self::Param))
    }

    pub fn label(&self) -> &'static str {
        self.names().1
    }

    /// Whether it has more positions than on and off, so that a range and a curve matter.
    pub fn is_continuous(&self) -> bool {
        match self {
            Self::Valve(_) | Self::Breath | Self::Partial | Self::Slide | Self::Vibrato | Self::Expression => true,
            Self::Param(param) => param.kind != Kind::Switch,
            _ => false,
        }
    }

    /// As a layout file spells it, such as `valve-1` or `param:voice.brassiness`.
    pub fn id(&self) -> String {
        match self {
            Self::Param(param) => format!("param:{}", param.id),
            _ => self.names().0.into(),
        }
    }

    pub fn from_id(id: &str) -> Option<Self> {
        Self::all().find(|action| action.id().eq_ignore_ascii_case(id.trim()))
    }

    /// Whether it is a place to be, like the slide, and not an amount that rests at none, like breath.
    pub(super) fn is_position(&self) -> bool {
        matches!(self, Self::Partial | Self::Slide | Self::Expression | Self::Param(_)) && self.is_continuous()
    }

    fn names(&self) -> (&'static str, &'static str) {
        match self {
            Self::Valve(0) => ("valve-1", "Valve 1"),
            Self::Valve(1) => ("valve-2", "Valve 2"),
            Self::Valve(2) => ("valve-3", "Valve 3"),
            Self::Valve(_) => ("valve-4", "Valve 4"),
            Self::Breath => ("breath", "Breath"),
            Self::Partial => ("partial", "Partial, in place of the lips"),
            Self::PartialUp => ("partial-up", "Partial up"),
            Self::PartialDown => ("partial-down", "Partial down"),
            Self::Slide => ("slide", "Slide"),
            Self::Vibrato => ("vibrato", "Vibrato"),
            Self::Expression => ("expression", "Expression pedal"),
            Self::Boost => ("boost", "Boost"),
            Self::Drum(drum) => (drum.id(), drum.label()),
            Self::Silence => ("silence", "Silence everything"),
            Self::Param(param) => (param.id, param.label),
            Self::Command(command) => (command.id(), command.label()),
        }
    }
}

/// Only the player, in the settings, may let the network in: no message or binding can. Nor can one name a lab sound.
pub(super) fn is_remote_controlled(param: &Param) -> bool {
    param != rig::OSC_OPEN_TO_NETWORK && param.kind != Kind::Timbre
}
