//! Controls: the layout in use, and the router that every key, pad and pedal goes through.

mod desk;
mod pads;
mod screen;

use bevy::prelude::*;
use uncoil_devices::Router;
use uncoil_music::controls::{Action, Layout, Layouts, Source};
use uncoil_music::files::FileError;

use crate::app::{Dials, FrameStep, Launch, Notices, Ordered};
use crate::home::Home;
use crate::settings::Settings;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, (pads::route_pads, pass_commands).chain().in_set(FrameStep::Input));
}

pub(crate) fn window_plugin(app: &mut App) {
    app.add_systems(
        Update,
        (desk::route_keys, desk::route_mouse).chain().before(pass_commands).in_set(FrameStep::Input),
    );
}

pub(crate) fn screen_plugin(app: &mut App) {
    app.add_plugins(screen::plugin);
}

#[derive(Resource)]
pub(crate) struct Bindings {
    pub router: Router,
    pub layouts: Layouts,
    layout: Layout,
}

impl Bindings {
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    fn play_with(&mut self, layout: Layout) {
        self.router.set_layout(layout.clone());
        self.layout = layout;
    }

    /// The first key that is bound to an action, as it is labelled.
    pub(crate) fn key_for(&self, action: &Action) -> Option<String> {
        let is_it = |binding: &&uncoil_music::controls::Binding| {
            binding.action == *action && matches!(binding.source, Source::Key(_))
        };
        self.layout.bindings.iter().find(is_it).map(|binding| binding.source.to_string())
    }
}

pub(crate) fn start(world: &mut World) -> Result<(), FileError> {
    let folder = world.resource::<Home>().layouts();
    let (layouts, faults) = Layouts::load(&folder);
    let layout = match &world.resource::<Launch>().layout {
        Some(name) => {
            let missing = FileError::new(&folder, format!("it has no layout called \"{name}\"; check the name"));
            layouts.find(name).ok_or_else(|| faults.first().cloned().unwrap_or(missing))?.clone()
        }
        None => world
            .resource::<Settings>()
            .chosen
            .layout
            .as_ref()
            .and_then(|name| layouts.find(name))
            .or(layouts.all().first())
            .cloned()
            .unwrap_or_default(),
    };
    world.resource_mut::<Notices>().warn_each(faults);
    let router = Router::new(layout.clone(), world.resource::<Dials>().shared.clone());
    world.insert_resource(Bindings { router, layouts, layout });
    Ok(())
}

fn pass_commands(bindings: Res<Bindings>, mut orders: MessageWriter<Ordered>) {
    orders.write_batch(bindings.router.take_commands().into_iter().map(Ordered));
}
