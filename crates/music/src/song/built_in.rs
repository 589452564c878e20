//! Public-domain tunes, written as B♭ trumpet parts so that they lie well on the valves.

/// Easiest first.
pub(super) const TUNES: &[&str] = &[
    include_str!("../../../../assets/songs/hot-cross-buns.abc"),
    include_str!("../../../../assets/songs/mary-had-a-little-lamb.abc"),
    include_str!("../../../../assets/songs/au-clair-de-la-lune.abc"),
    include_str!("../../../../assets/songs/twinkle-twinkle.abc"),
    include_str!("../../../../assets/songs/taps.abc"),
    include_str!("../../../../assets/songs/ode-to-joy.abc"),
    include_str!("../../../../assets/songs/frere-jacques.abc"),
    include_str!("../../../../assets/songs/when-the-saints.abc"),
    include_str!("../../../../assets/songs/new-world-largo.abc"),
    include_str!("../../../../assets/songs/amazing-grace.abc"),
    include_str!("../../../../assets/songs/auld-lang-syne.abc"),
    include_str!("../../../../assets/songs/greensleeves.abc"),
    include_str!("../../../../assets/songs/minuet.abc"),
    include_str!("../../../../assets/songs/reveille.abc"),
];
