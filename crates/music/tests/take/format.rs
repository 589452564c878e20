use uncoil_music::params::{rig, voice};
use uncoil_music::take::TakeError;

use super::*;

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_take_plays_what_was_recorded(events in any_events(80)) {
        let heard = heard(&take_of(events.clone(), 0));
        let (mut gesture, mut params) = (Gesture::REST, Params::default());
        for (tick, (step, heard_params)) in heard.iter().enumerate() {
            let mut silence = false;
            gesture.hits = [0; 3];
            for timed in events.iter().filter(|timed| timed.tick == tick as u64) {
                match timed.event {
                    Event::Gesture(next) => {
                        gesture = Gesture { hits: [0, 1, 2].map(|drum| next.hits[drum].max(gesture.hits[drum])), ..next };
                    }
                    Event::Param(param, value) => params.set(param, value),
                    Event::Silence => silence = true,
                }
            }
            prop_assert_eq!((step.gesture, step.silence, heard_params), (gesture, silence, &params));
        }
    }

    #[test]
    fn bytes_and_json_lose_nothing(take in any_take(80)) {
        prop_assert_eq!(&Take::from_bytes(&take.to_bytes())?, &take);
        prop_assert_eq!(&take.adjusted(|_| ()), &take);
        prop_assert_eq!(&Take::from_bytes(take.to_json().as_bytes())?, &take);
    }

    #[test]
    fn a_take_cut_at_any_byte_plays_up_to_the_cut_and_says_so(take in any_take(40)) {
        let (bytes, events) = (take.to_bytes(), take.events().collect::<Vec<_>>());
        // An empty take is its header, and an end of two bytes.
        let header_length = take_of([], 0).to_bytes().len() - 2;
        let mut kept = 0;
        for length in 1..bytes.len() {
            let opened = Take::from_bytes(&bytes[..length]);
            if length < header_length {
                prop_assert_eq!(opened, Err(TakeError::Cut));
                continue;
            }
            let cut = opened?;
            let cut_events: Vec<_> = cut.events().collect();
            prop_assert!(cut.was_cut() && cut.duration() <= take.duration());
            prop_assert!(events.starts_with(&cut_events) && cut_events.len() >= kept);
            kept = cut_events.len();
        }
        prop_assert_eq!(kept, events.len());
    }

    #[test]
    fn a_damaged_take_is_refused_in_one_line_or_plays_within_range(
        take in any_take(30),
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 40),
    ) {
        for whole in [take.to_bytes(), take.to_json().into_bytes()] {
            for (index, byte) in &damage {
                let mut bytes = whole.clone();
                *index.get_mut(&mut bytes) = *byte;
                match Take::from_bytes(&bytes) {
                    Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
                    Ok(opened) => for timed in opened.events() {
                        if let Event::Param(param, value) = timed.event {
                            prop_assert!(param.scope == Scope::Sound && param.clamp(value) == value);
                        }
                    },
                }
            }
        }
    }
}

fn refusal(bytes: &[u8]) -> String {
    Take::from_bytes(bytes).expect_err("it should be refused").to_string()
}

fn json_with(fields: &str) -> Vec<u8> {
    format!(r#"{{"format": "uncoil-take", "version": 1, "duration_ms": 100, {fields}}}"#).into_bytes()
}

#[test]
fn a_newer_take_is_refused_by_name() {
    let mut bytes = Take::demo().to_bytes();
    bytes[5] = 7;
    assert!(refusal(&bytes).contains("format 7, from a newer Uncoil"));
    assert!(refusal(br#"{"events": 3, "format": "uncoil-take", "version": 2}"#).contains("format 2, from a newer"));
    assert!(refusal(&json_with(r#""events": [], "params": {"voice.instrument": "serpent"}"#)).contains("serpent"));
}

#[test]
fn other_files_are_refused_for_what_they_are() {
    assert!(refusal(b"").contains("empty"));
    for other in [&b"RIFF\0\0\0\0WAVE"[..], b"\x89PNG\r\n", b"[1, 2]", br#"{"notes": []}"#, br#"{"format": 3}"#] {
        assert!(refusal(other).contains("not a take"));
    }
    let nested = json_with(&format!(r#""events": [], "params": {{"voice.a4": {}"#, "[".repeat(100_000)));
    assert!(refusal(&nested).contains("damaged"));
    assert!(refusal(&json_with(r#""events": [{"ms": 9}, {"ms": 3}]"#)).contains("3 ms comes after"));
    assert!(refusal(&json_with(r#""events": [{"ms": 9, "breth": 3}]"#)).contains("breth"));
}

#[test]
fn a_take_beyond_the_limits_is_refused() {
    assert!(refusal(&json_with(r#""events": [{"ms": 18446744073709551615, "breath": 1}]"#)).contains("4 hours"));
    assert!(refusal(&json_with(&r#""a":0,"#.repeat(2_000_000))).contains("too long for JSON"));
    let mut header = take_of([], 0).to_bytes();
    header.truncate(header.len() - 2);
    assert!(refusal(&[&header[..], &[0x71, 0].repeat(600)].concat()).contains("in one millisecond"));
    assert!(refusal(&[&header[..], &[0x10].repeat(9 << 20)].concat()).contains("8 MiB"));
}

#[test]
fn a_flood_of_events_on_one_tick_is_recorded_so_that_it_opens() {
    let take = take_of((0..2000).map(|index| at(5, blown(1 + (index % 2) as u8))), 0);
    assert_eq!(Take::from_bytes(&take.to_bytes()).unwrap().events().count(), 2000);
}

#[test]
fn a_take_is_clamped_and_reaches_nothing_but_the_sound() {
    let fields = r#""title": "a\u001b[2J\nb", "params": {"voice.level": 900}, "events": []"#;
    let take = Take::from_bytes(&json_with(fields)).unwrap();
    assert_eq!((take.header.title.as_str(), take.header.params.get(voice::LEVEL)), ("a [2J b", voice::LEVEL.max));
    assert!(refusal(&json_with(r#""params": {"output.volume": 0}, "events": []"#)).contains("output.volume"));
    assert_eq!(take_of([Timed { tick: 0, event: Event::Param(rig::VOLUME, -9.0) }], 9).events().count(), 0);
}

#[test]
fn json_reads_the_same_as_windows_saves_it() {
    let take = Take::demo();
    let text = format!("\u{feff}{}", take.to_json().replace('\n', "\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Take::from_bytes(text.as_bytes()).unwrap(), take);
    assert_eq!(Take::from_bytes(&utf16).unwrap(), take);
}

/// The JSON spells out every parameter that there was, so this fails if a take of format 1 would sound different.
#[test]
fn the_sample_of_format_1_still_opens_as_it_did() {
    let packed = Take::from_bytes(include_bytes!("format-1.take")).unwrap();
    assert_eq!(packed, Take::from_bytes(include_bytes!("format-1.json")).unwrap());
    assert_eq!((packed.duration(), packed.events().count(), packed.header.params.get(voice::A4)), (2000, 14, 442.0));
}

#[test]
fn the_manuals_example_opens() {
    let example = include_str!("../../../../docs/takes.md").split("```").find_map(|block| block.strip_prefix("json"));
    assert_eq!(Take::from_bytes(example.unwrap().as_bytes()).unwrap().events().count(), 4);
}
