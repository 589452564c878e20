//! Looks: the picture's colours and finish, kept as data, and the cross-fade between them.

use std::path::Path;

use bevy::prelude::*;
use bevy_egui::egui::{Color32, Rgba};
use serde::{Deserialize, Deserializer};
use uncoil_music::controls::Command;
use uncoil_music::files::{self, FileError};
use uncoil_music::shelf::{Shelf, Shelved, check_version};

use crate::app::{FrameStep, Launch, Notices, Ordered, every_second};
use crate::home::Home;
use crate::settings::Settings;

const SHIPPED: [&str; 5] = [
    include_str!("../../assets/looks/brass.toml"),
    include_str!("../../assets/looks/silver.toml"),
    include_str!("../../assets/looks/ember.toml"),
    include_str!("../../assets/looks/contrast.toml"),
    include_str!("../../assets/looks/key.toml"),
];
const VERSION: u32 = 1;
const CROSS_FADE_S: f32 = 1.2;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Startup, load_looks);
    app.add_systems(
        Update,
        (reload_looks.run_if(every_second()), step_look, cross_fade).chain().in_set(FrameStep::React),
    );
}

/// Linear red, green and blue, which a file spells `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colour(pub Vec3);

impl Colour {
    pub(crate) fn to_egui(self) -> Color32 {
        Rgba::from_rgb(self.0.x, self.0.y, self.0.z).into()
    }
}

impl<'de> Deserialize<'de> for Colour {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let colour =
            Srgba::hex(text.trim()).map_err(|_| serde::de::Error::custom("a colour is written like \"#ffcb6b\""))?;
        Ok(Self(LinearRgba::from(colour).to_vec3()))
    }
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Look {
    version: u32,
    pub name: String,
    pub background: Colour,
    /// What the player does.
    pub player: Colour,
    pub metal: Colour,
    /// What sounds.
    pub sound: Colour,
    /// The spectrogram runs from this to `brassy`.
    pub mellow: Colour,
    pub brassy: Colour,
    pub text: Colour,
    pub haze: f32,
    pub bloom: f32,
    pub sparks: f32,
    /// The thickness of lines.
    pub weight: f32,
    /// 1 draws the spectrogram and the bars opaque, so that no background shows through them.
    pub solid: f32,
}

impl Shelved for Look {
    fn parse(path: &Path, text: &str) -> Result<Self, FileError> {
        let mut look: Self = files::parse_toml(path, text)?;
        check_version(path, look.version, VERSION)?;
        let amounts = [
            (&mut look.haze, 0.0, 4.0),
            (&mut look.bloom, 0.0, 4.0),
            (&mut look.sparks, 0.0, 2.0),
            (&mut look.weight, 0.5, 3.0),
            (&mut look.solid, 0.0, 1.0),
        ];
        for (amount, least, most) in amounts {
            *amount = amount.max(least).min(most);
        }
        Ok(look)
    }

    fn name(&self) -> &str {
        &self.name
    }
}

impl Look {
    fn mixed(&self, other: &Self, share: f32) -> Self {
        let amount = |of: fn(&Self) -> f32| of(self) * (1.0 - share) + of(other) * share;
        let colour = |of: fn(&Self) -> Colour| Colour(of(self).0.lerp(of(other).0, share));
        Self {
            background: colour(|look| look.background),
            player: colour(|look| look.player),
            metal: colour(|look| look.metal),
            sound: colour(|look| look.sound),
            mellow: colour(|look| look.mellow),
            brassy: colour(|look| look.brassy),
            text: colour(|look| look.text),
            haze: amount(|look| look.haze),
            bloom: amount(|look| look.bloom),
            sparks: amount(|look| look.sparks),
            weight: amount(|look| look.weight),
            solid: amount(|look| look.solid),
            ..other.clone()
        }
    }
}

#[derive(Resource)]
pub(crate) struct Looks {
    pub shelf: Shelf<Look>,
    /// What is on screen, part of the way from `from` to `chosen`.
    pub shown: Look,
    from: Look,
    chosen: Look,
    faded: f32,
}

impl Looks {
    pub(crate) fn chosen(&self) -> &str {
        &self.chosen.name
    }

    pub(crate) fn choose(&mut self, name: &str, settings: &mut Settings) {
        if let Some(look) = self.shelf.find(name).cloned() {
            settings.chosen.look = Some(look.name.clone());
            self.fade_to(look);
        }
    }

    fn fade_to(&mut self, look: Look) {
        (self.from, self.chosen, self.faded) = (self.shown.clone(), look, 0.0);
    }
}

fn load_looks(
    mut commands: Commands,
    home: Res<Home>,
    settings: Res<Settings>,
    launch: Res<Launch>,
    mut notices: ResMut<Notices>,
) {
    let mut shelf = Shelf::<Look>::new(home.looks(), &SHIPPED);
    notices.warn_each(shelf.refresh().faults);
    let wanted = launch.look.as_deref().or(settings.chosen.look.as_deref());
    let found = wanted.and_then(|name| shelf.find(name));
    if let (Some(name), None) = (wanted, found) {
        notices.warn(format!("There is no look called \"{name}\". Choose one under Picture."));
    }
    let look = found.or(shelf.iter().next()).expect("looks are shipped").clone();
    commands.insert_resource(Looks { shelf, shown: look.clone(), from: look.clone(), chosen: look, faded: 1.0 });
}

fn reload_looks(mut looks: ResMut<Looks>, mut notices: ResMut<Notices>) {
    let refreshed = looks.shelf.refresh();
    notices.warn_each(refreshed.faults);
    if let Some(look) = looks.shelf.find(looks.chosen()).filter(|_| refreshed.changed).cloned() {
        looks.fade_to(look);
    }
}

fn step_look(mut orders: MessageReader<Ordered>, mut looks: ResMut<Looks>, mut settings: ResMut<Settings>) {
    for _ in orders.read().filter(|order| order.0 == Command::NextLook) {
        let names: Vec<String> = looks.shelf.iter().map(|look| look.name.clone()).collect();
        let next = names.iter().position(|name| name == looks.chosen()).map_or(0, |at| (at + 1) % names.len());
        looks.choose(&names[next], &mut settings);
    }
}

fn cross_fade(mut looks: ResMut<Looks>, time: Res<Time<Real>>) {
    if looks.faded < 1.0 {
        looks.faded = (looks.faded + time.delta_secs() / CROSS_FADE_S).min(1.0);
        looks.shown = looks.from.mixed(&looks.chosen, super::ease::smoothstep(0.0, 1.0, looks.faded));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shipped_look_parses_and_its_text_stands_out() {
        for text in SHIPPED {
            let look = Look::parse(Path::new("shipped"), text).unwrap();
            let luminance = |colour: Colour| colour.0.dot(Vec3::new(0.2126, 0.7152, 0.0722)) + 0.05;
            // The key colour is replaced downstream; 4.5 is the usual floor for readable text.
            let contrast = luminance(look.text) / luminance(look.background);
            assert!(contrast > 4.5 || look.solid == 1.0, "{} has a contrast of {contrast}", look.name);
        }
    }

    #[test]
    fn a_bad_colour_is_reported_with_its_line() {
        let fault = Look::parse(Path::new("mine.toml"), &SHIPPED[0].replace("#7fe6ee", "teal")).unwrap_err();
        assert_eq!(fault.to_string(), "mine.toml: line 6: a colour is written like \"#ffcb6b\"");
    }
}
