use uncoil_music::controls::{Action, Binding, Layout, Source};
use uncoil_music::embouchure::Pairs;
use uncoil_music::performer::Sight;
use uncoil_music::take::Date;
use uncoil_music::trainer::{Ask, Fate, Progress, Runner};
use uncoil_music::{Choice, Drum};

use crate::player::{Horn, VALVE_KEYS};

const DRUM_KEYS: [&str; 3] = ["KeyA", "KeyS", "KeyD"];
const OWN_VALVE_KEYS: [&str; 4] = ["KeyU", "KeyI", "KeyO", "KeyP"];
const OWN_DRUM_KEYS: [&str; 3] = ["KeyZ", "KeyX", "KeyC"];

fn own_layout() -> Layout {
    let actions = (0..4).map(Action::Valve).chain(Drum::ALL.iter().copied().map(Action::Drum));
    let keys = OWN_VALVE_KEYS.into_iter().chain(OWN_DRUM_KEYS).map(|key| Source::Key(key.into()));
    Layout { name: "Mine".into(), bindings: keys.zip(actions).map(|(key, action)| Binding::new(key, action)).collect() }
}

/// A minute's run. `answer` is called ten times a second while an obstacle is within reach.
fn run(layout: Layout, has_face: bool, answer: impl Fn(&mut Horn, Ask)) -> Runner {
    let mut runner = Runner::new(&layout, has_face, false, 11);
    let mut horn = Horn::new(layout, Default::default(), Pairs::default());
    for ms in 0..60_000 {
        let next = runner.obstacles().find(|obstacle| obstacle.fate == Fate::Coming).unwrap();
        if ms % 100 == 0 && next.at_m - runner.distance_m() < Runner::REACH_M {
            answer(&mut horn, next.ask);
        }
        runner.hear(&horn.tick(None));
    }
    runner
}

fn answer_on(valve_keys: [&'static str; 4], drum_keys: [&'static str; 3]) -> impl Fn(&mut Horn, Ask) {
    move |horn, ask| match ask {
        Ask::Valves(valves) => (0..4).for_each(|valve| horn.key(valve_keys[valve], valves.bits() >> valve & 1 == 1)),
        Ask::Drum(drum) => [true, false].into_iter().for_each(|is_down| horn.key(drum_keys[drum.index()], is_down)),
        Ask::Partial(partial) => {
            horn.sensed.sight =
                Sight::Face { aperture: Pairs::default().aperture_for(partial.into()), nod: 0.0, lean: 0.0 };
        }
        _ => unreachable!(),
    }
}

#[test]
fn the_right_controls_clear_every_obstacle_and_the_game_speeds_up() {
    let runner = run(Layout::default(), true, answer_on(VALVE_KEYS, DRUM_KEYS));
    assert_eq!(runner.lives(), Runner::LIVES);
    assert!(runner.cleared() > 30 && runner.pace() > 2.5);
}

#[test]
fn only_the_players_own_bindings_make_the_jump() {
    assert_eq!(run(own_layout(), false, answer_on(OWN_VALVE_KEYS, OWN_DRUM_KEYS)).lives(), Runner::LIVES);
    let on_the_usual_keys = run(own_layout(), false, answer_on(VALVE_KEYS, DRUM_KEYS));
    assert_eq!((on_the_usual_keys.lives(), on_the_usual_keys.points()), (0, 0));
}

#[test]
fn pressing_everything_or_nothing_clears_nothing() {
    let everything = |horn: &mut Horn, _| {
        VALVE_KEYS.into_iter().chain(DRUM_KEYS).for_each(|key| horn.key(key, true));
        DRUM_KEYS.into_iter().for_each(|key| horn.key(key, false));
    };
    assert_eq!(run(Layout::default(), false, everything).cleared(), 0);
    assert_eq!(run(Layout::default(), false, |_, _| {}).cleared(), 0);
}

#[test]
fn high_scores_are_kept_in_order() {
    let good = run(Layout::default(), true, answer_on(VALVE_KEYS, DRUM_KEYS));
    let poor = run(Layout::default(), true, answer_on(VALVE_KEYS, OWN_DRUM_KEYS));
    let mut progress = Progress::named("Player");
    let places = [&poor, &poor, &good, &poor, &poor, &poor].map(|run| progress.add_run(run, Date::from_unix_s(0)));
    assert_eq!(places, [Some(0), Some(1), Some(0), Some(3), Some(4), None]);
    assert_eq!(progress.high_scores()[0].points, good.points());
}
