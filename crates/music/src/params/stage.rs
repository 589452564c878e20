//! The picture, the projector and the interface.

use super::{Param, Scope, Unit, declare};
use crate::choice::choices;

choices! {
    #[non_exhaustive]
    View {
        Bell = ("bell", "Down the bell"),
        ThreeQuarter = ("three-quarter", "Three-quarter"),
        Side = ("side", "Side-on"),
        Orbit = ("orbit", "Slow orbit"),
        Spectrum = ("spectrum", "Spectrum bars"),
    }
}

choices! {
    #[non_exhaustive]
    Portrait {
        Lips = ("lips", "Filmed lips"),
        Face = ("face", "Whole face, with its mesh"),
        Lines = ("lines", "Lines only"),
    }
}

choices! {
    #[non_exhaustive]
    Spectrogram {
        Around = ("around", "Time around"),
        Outward = ("outward", "Time streaming outward"),
    }
}

choices! {
    #[non_exhaustive]
    Quality {
        Auto = ("auto", "Automatic"),
        Low = ("low", "Low"),
        Medium = ("medium", "Medium"),
        High = ("high", "High"),
    }
}

declare! {
    from super::rig::END, in Scope::Stage;
    VIEW = Param::new("picture.view", "View", "Where the horn is seen from.").choice::<View>(View::Bell as i32);
    PORTRAIT = Param::new("picture.portrait", "Show", "How much of you is shown. With lines only, the camera's picture is never drawn.")
        .choice::<Portrait>(Portrait::Lips as i32);
    ZOOM = Param::new("picture.zoom", "Zoom", "How closely the picture closes in on the mouth.")
        .logarithmic(0.4, 2.0, 1.0, Unit::Times);
    FOLLOW = Param::new("picture.follow", "Follow the mouth", "Keeps the mouth centred as you move. Otherwise, press C to centre it.")
        .switch(true);
    SPECTROGRAM = Param::new("picture.spectrogram", "Spectrogram", "Time runs around the ring with pitch outward, or the other way about.")
        .choice::<Spectrogram>(Spectrogram::Around as i32);
    READOUTS = Param::new("picture.readouts", "Readouts", "Shows the note, the partials, the valves and the measures.").switch(true);
    REDUCED_MOTION = Param::new("picture.reduced_motion", "Reduced motion", "No orbit, sparks or flying rings, and a spectrogram that stands still.")
        .switch(false);
    QUALITY = Param::new("picture.quality", "Quality", "Automatic drops bloom, and then resolution, before it drops frames.")
        .choice::<Quality>(Quality::Auto as i32);
    FLIP_ACROSS = Param::new("projector.flip_across", "Flip left to right", "For a projector behind the screen.").switch(false);
    FLIP_DOWN = Param::new("projector.flip_down", "Flip top to bottom", "For a mirror. Turn on both flips for a projector that hangs upside down.")
        .switch(false);
    INTERFACE_SCALE = Param::new("interface.scale", "Interface size", "The size of the panels and their text.")
        .logarithmic(0.6, 2.5, 1.0, Unit::Times);
}
