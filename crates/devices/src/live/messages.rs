//! What passes between the audio node and the other threads.

use rtrb::{Consumer, Producer};
use uncoil_music::embouchure::Pairs;
use uncoil_music::params::Params;
use uncoil_music::take::Timed;
use uncoil_music::trainer::Played;
use uncoil_music::{Gesture, Tone};
use uncoil_sound::{Room, RoomShape};

use super::backing::{Cast, Overrides, Progress, Transport};
use super::clip::{ClipOrder, ClipProgress, Reel};
use super::monitor::Monitor;
use super::part::{BuiltRoom, Whose};

/// What the node last played. While a backing leads, the gesture, tone and sound are the backing's.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Moment {
    pub gesture: Gesture,
    pub tone: Tone,
    pub params: Params,
    /// Where the lips are between partials, before any slotting.
    pub asked_partial: f32,
    /// ξ of a face that another program tracks.
    pub remote_aperture: Option<f32>,
    /// Counts notes begun and slurred to.
    pub attacks: u32,
    pub backing_leads: bool,
    pub backing: Option<Progress>,
    pub clip: Option<ClipProgress>,
    /// Milliseconds played.
    pub tick: u64,
}

/// One millisecond of the player's own playing, and where the clip was when it sounded.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tick {
    pub played: Played,
    pub clip: Option<ClipProgress>,
}

pub(super) enum Order {
    Pairs(Box<Pairs>),
    Room(Whose, BuiltRoom),
    Play(Option<Box<Cast>>),
    Transport(Transport),
    Clip(ClipOrder),
    Monitor(Box<Monitor>),
}

/// What the node has finished with. It travels to the keeper only to be dropped there.
#[expect(dead_code)]
pub(super) enum Spent {
    Pairs(Box<Pairs>),
    Room(Box<Room>),
    Cast(Box<Cast>),
    Overrides(Overrides),
    Reel(Box<Reel>),
    Monitor(Box<Monitor>),
}

pub(super) enum Report {
    Event(Timed),
    /// Every event before `tick` has been reported. It ends a callback, whose sound had this tone.
    Reached {
        tick: u64,
        pitch_hz: Option<f32>,
        reference_centroid_hz: f32,
    },
    RoomWanted(Whose, RoomShape),
    Spent(#[expect(dead_code)] Spent),
}

pub(super) struct KeeperEnds {
    pub orders: Producer<Order>,
    pub reports: Consumer<Report>,
    /// The mix, in mono, before the volume.
    pub samples: Consumer<f32>,
}

pub(super) struct Ends {
    pub keeper: KeeperEnds,
    pub played: Consumer<(Gesture, Tone)>,
    pub ticks: Consumer<Tick>,
    pub moments: triple_buffer::Output<Moment>,
}
