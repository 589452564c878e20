//! Anything that a player can press or move.

use std::fmt;

use crate::Choice;
use crate::choice::choices;
use crate::pitch::note_name;

/// Far beyond any key's name or any address that a person would type.
const MAX_NAME_BYTES: usize = 128;

choices! {
    /// Which of a pair of Joy-Cons.
    Side {
        Left = ("left", "Left"),
        Right = ("right", "Right"),
    }
}

choices! {
    /// The three movements of the head are 0.5 at rest, and the two expressions 0.
    #[non_exhaustive]
    FaceControl {
        Nod = ("nod", "Head nod"),
        Turn = ("turn", "Head turn"),
        Tilt = ("tilt", "Head tilt"),
        Smile = ("smile", "Smile"),
        Eyebrows = ("eyebrows", "Eyebrows"),
    }
}

/// Its value runs from 0 to 1, except that an OSC address may carry any number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// A key by its place on the keyboard, as the W3C names it: `KeyJ`, `Space`, `ArrowUp`.
    Key(String),
    MouseButton(String),
    MouseX,
    /// 1 is the top of the window.
    MouseY,
    /// In a binding, no side means any pad.
    PadButton {
        name: String,
        side: Option<Side>,
    },
    /// 0.5 at rest.
    PadAxis {
        name: String,
        side: Option<Side>,
    },
    /// Its value is the velocity.
    MidiNote(u8),
    MidiController(u8),
    MidiPressure,
    /// 0.5 at rest.
    MidiBend,
    Osc(String),
    Face(FaceControl),
}

impl Source {
    /// Whether it is only ever up or down. A pad's triggers have travel, and are not.
    pub fn is_button(&self) -> bool {
        match self {
            Self::Key(_) | Self::MouseButton(_) | Self::MidiNote(_) => true,
            Self::PadButton { name, .. } => !name.ends_with("Trigger2"),
            _ => false,
        }
    }

    /// Its value when left alone.
    pub fn rest(&self) -> f32 {
        match self {
            Self::PadAxis { .. } | Self::MidiBend => 0.5,
            Self::Face(FaceControl::Nod | FaceControl::Turn | FaceControl::Tilt) => 0.5,
            _ => 0.0,
        }
    }

    pub(super) fn is_pad(&self) -> bool {
        matches!(self, Self::PadButton { .. } | Self::PadAxis { .. })
    }

    pub(super) fn is_midi(&self) -> bool {
        matches!(self, Self::MidiNote(_) | Self::MidiController(_) | Self::MidiPressure | Self::MidiBend)
    }

    /// Whether this is the control `other`, but on any pad.
    pub(super) fn is_any_side_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::PadButton { name, side: None }, Self::PadButton { name: other, .. })
            | (Self::PadAxis { name, side: None }, Self::PadAxis { name: other, .. }) => name == other,
            _ => false,
        }
    }

    /// Whether a layout file could hold it.
    pub(super) fn is_storable(&self) -> bool {
        let is_plain = |name: &str| {
            (1..=MAX_NAME_BYTES).contains(&name.len()) && name == name.trim() && name == crate::files::plain_text(name)
        };
        match self {
            Self::Key(name) | Self::MouseButton(name) | Self::PadButton { name, .. } | Self::PadAxis { name, .. } => {
                is_plain(name)
            }
            Self::Osc(address) => address.starts_with('/') && is_plain(address),
            Self::MidiNote(number) | Self::MidiController(number) => *number < 128,
            _ => true,
        }
    }

    /// As a layout file spells it, such as `key:Space` or `left-pad-button:South`.
    pub fn id(&self) -> String {
        let prefix = |side: &Option<Side>| side.map_or(String::new(), |side| format!("{}-", side.id()));
        match self {
            Self::Key(name) => format!("key:{name}"),
            Self::MouseButton(name) => format!("mouse-button:{name}"),
            Self::MouseX => "mouse-x".into(),
            Self::MouseY => "mouse-y".into(),
            Self::PadButton { name, side } => format!("{}pad-button:{name}", prefix(side)),
            Self::PadAxis { name, side } => format!("{}pad-axis:{name}", prefix(side)),
            Self::MidiNote(note) => format!("midi-note:{note}"),
            Self::MidiController(controller) => format!("midi-cc:{controller}"),
            Self::MidiPressure => "midi-pressure".into(),
            Self::MidiBend => "midi-bend".into(),
            Self::Osc(address) => format!("osc:{address}"),
            Self::Face(control) => format!("face:{}", control.id()),
        }
    }

    pub fn from_id(id: &str) -> Option<Self> {
        let (kind, name) = id.split_once(':').unwrap_or((id, ""));
        let (kind, name) = (kind.trim().to_lowercase(), name.trim().to_owned());
        let side = kind.split('-').next().and_then(Side::from_id);
        let source = match kind.as_str() {
            "key" => Self::Key(name),
            "mouse-button" => Self::MouseButton(name),
            "mouse-x" => Self::MouseX,
            "mouse-y" => Self::MouseY,
            "pad-button" | "left-pad-button" | "right-pad-button" => Self::PadButton { name, side },
            "pad-axis" | "left-pad-axis" | "right-pad-axis" => Self::PadAxis { name, side },
            "midi-note" => Self::MidiNote(name.parse().ok()?),
            "midi-cc" => Self::MidiController(name.parse().ok()?),
            "midi-pressure" => Self::MidiPressure,
            "midi-bend" => Self::MidiBend,
            "osc" => Self::Osc(name),
            "face" => Self::Face(FaceControl::from_id(&name)?),
            _ => return None,
        };
        source.is_storable().then_some(source)
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(name) => f.write_str(&key_label(name)),
            Self::MouseButton(name) => write!(f, "{name} mouse button"),
            Self::MouseX => f.write_str("Mouse across"),
            Self::MouseY => f.write_str("Mouse up and down"),
            Self::PadButton { name, side } | Self::PadAxis { name, side } => match side {
                Some(side) => write!(f, "{} Joy-Con {}", side.label(), joy_con_label(name)),
                None => write!(f, "Pad {}", pad_label(name)),
            },
            Self::MidiNote(note) => write!(f, "MIDI note {} ({note})", note_name(i32::from(*note))),
            Self::MidiController(controller) => write!(f, "MIDI CC{controller}"),
            Self::MidiPressure => f.write_str("MIDI pressure"),
            Self::MidiBend => f.write_str("MIDI pitch bend"),
            Self::Osc(address) => write!(f, "OSC {address}"),
            Self::Face(control) => f.write_str(control.label()),
        }
    }
}

fn key_label(name: &str) -> String {
    let mark = match name {
        "Semicolon" => ";",
        "Slash" => "/",
        "Backslash" => "\\",
        "BracketLeft" => "[",
        "BracketRight" => "]",
        "Escape" => "Esc",
        _ => return spaced(name.strip_prefix("Key").or(name.strip_prefix("Digit")).unwrap_or(name)),
    };
    mark.into()
}

fn pad_label(name: &str) -> String {
    let label = match name {
        "LeftTrigger" => "left bumper",
        "RightTrigger" => "right bumper",
        "LeftTrigger2" => "left trigger",
        "RightTrigger2" => "right trigger",
        "LeftThumb" => "left stick click",
        "RightThumb" => "right stick click",
        _ => return spaced(name).to_lowercase().replace("dpad", "D-pad"),
    };
    label.into()
}

/// A lone Joy-Con is mapped as if held sideways, with SL and SR as its bumpers and its one stick as the left.
fn joy_con_label(name: &str) -> String {
    match name {
        "LeftTrigger" => "SL".into(),
        "RightTrigger" => "SR".into(),
        _ => pad_label(name).replace("left stick", "stick"),
    }
}

/// `PageDown` as `Page Down`.
fn spaced(name: &str) -> String {
    let mut label = String::new();
    for letter in name.chars() {
        if label.ends_with(char::is_lowercase) && (letter.is_uppercase() || letter.is_numeric()) {
            label.push(' ');
        }
        label.push(letter);
    }
    label
}
