//! Game pads, all merged into one, except that each Joy-Con keeps its side.

use std::collections::HashMap;

use bevy::input::gamepad::{GamepadConnection, GamepadEvent};
use bevy::prelude::*;
use uncoil_music::controls::{Side, Source};

use super::Bindings;
use crate::app::Notices;

const NINTENDO: u16 = 0x057e;
const LEFT_JOY_CON: u16 = 0x2006;
const RIGHT_JOY_CON: u16 = 0x2007;

pub(super) fn route_pads(
    mut events: MessageReader<GamepadEvent>,
    bindings: Res<Bindings>,
    mut notices: ResMut<Notices>,
    mut sides: Local<HashMap<Entity, Side>>,
) {
    for event in events.read() {
        match event {
            GamepadEvent::Connection(change) => match &change.connection {
                GamepadConnection::Connected { name, vendor_id, product_id } => {
                    notices.tell(format!("{name} is connected."));
                    let side = match vendor_id.zip(*product_id) {
                        Some((NINTENDO, LEFT_JOY_CON)) => Some(Side::Left),
                        Some((NINTENDO, RIGHT_JOY_CON)) => Some(Side::Right),
                        _ => None,
                    };
                    sides.extend(side.map(|side| (change.gamepad, side)));
                }
                GamepadConnection::Disconnected => {
                    notices.tell("A pad was disconnected.");
                    sides.remove(&change.gamepad);
                    bindings.router.release_pads();
                }
            },
            GamepadEvent::Button(moved) => {
                let source =
                    Source::PadButton { name: format!("{:?}", moved.button), side: sides.get(&moved.entity).copied() };
                bindings.router.send(&source, moved.value);
            }
            GamepadEvent::Axis(moved) => {
                let source =
                    Source::PadAxis { name: format!("{:?}", moved.axis), side: sides.get(&moved.entity).copied() };
                bindings.router.send(&source, 0.5 + moved.value / 2.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use bevy::input::InputPlugin;
    use bevy::input::gamepad::{GamepadConnectionEvent, RawGamepadButtonChangedEvent, RawGamepadEvent};
    use uncoil_devices::Router;
    use uncoil_music::controls::{Action, Binding, Layout, Layouts};
    use uncoil_music::params::{Params, SharedParams};

    use super::*;

    #[test]
    fn a_joy_con_plays_its_own_side_and_lets_go_when_it_is_unplugged() {
        let south = |side| Source::PadButton { name: "South".into(), side: Some(side) };
        let bindings =
            vec![Binding::new(south(Side::Left), Action::Valve(0)), Binding::new(south(Side::Right), Action::Valve(1))];
        let layout = Layout { name: "Pair".into(), bindings };
        let router = Router::new(layout.clone(), Arc::new(SharedParams::new(&Params::default())));
        let mut app = App::new();
        app.add_plugins(InputPlugin).init_resource::<Notices>().add_systems(Update, route_pads);
        app.insert_resource(Bindings { router: router.clone(), layouts: Layouts::load("none").0, layout });
        let pad = app.world_mut().spawn_empty().id();
        let mut happen = |event: RawGamepadEvent| {
            if let RawGamepadEvent::Connection(change) = &event {
                app.world_mut().write_message(change.clone());
            }
            app.world_mut().write_message(event);
            app.update();
            router.held_reader().read().valves
        };
        let right = GamepadConnection::Connected {
            name: "Joy-Con (R)".into(),
            vendor_id: Some(NINTENDO),
            product_id: Some(RIGHT_JOY_CON),
        };
        happen(GamepadConnectionEvent::new(pad, right).into());
        assert_eq!(
            happen(RawGamepadButtonChangedEvent::new(pad, GamepadButton::South, 1.0).into()),
            [0.0, 1.0, 0.0, 0.0]
        );
        assert_eq!(happen(GamepadConnectionEvent::new(pad, GamepadConnection::Disconnected).into()), [0.0; 4]);
    }
}
