//! The physical brass.

use super::{Param, Scope, Unit, declare};
use crate::choice::choices;

choices! {
    #[non_exhaustive]
    Mute {
        Open = ("open", "Open"),
        Straight = ("straight", "Straight"),
        Cup = ("cup", "Cup"),
        Harmon = ("harmon", "Harmon"),
        Plunger = ("plunger", "Plunger"),
    }
}

declare! {
    from super::voice::END, in Scope::Sound;
    MUTE = Param::new("brass.mute", "Mute", "What is in the bell. The expression pedal closes the plunger.")
        .choice::<Mute>(Mute::Open as i32);
    GROWL = Param::new("brass.growl", "Growl", "Singing into the horn while playing, which roughens the note.");
    FLUTTER = Param::new("brass.flutter", "Flutter", "Rolling the tongue while playing, which chops the note.");
    FLUTTER_RATE = Param::new("brass.flutter_rate", "Flutter rate", "How fast the tongue rolls.")
        .logarithmic(15.0, 40.0, 26.0, Unit::Hertz);
    TONGUE = Param::new("brass.tongue", "Tongue", "How notes start: from a breath attack, through a clean one, to an accent.")
        .fraction(0.5);
}
