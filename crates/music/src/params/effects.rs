//! The effects and the room.

use super::{Param, Scope, declare};

declare! {
    from super::voices::END, in Scope::Sound;
    ROOM_ON = Param::new("room.on", "Room", "Plays the sound in a room.").switch(true);
}
