use std::io::Write;

use crate::{downbeats, letters, open, pitches, times};

/// A one-part score, in which a division lasts a sixth of a second.
pub fn score(measures: &[String]) -> String {
    let measures = measures.join("</measure>\n<measure>");
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE score-partwise PUBLIC \"-//Recordare//DTD MusicXML 4.0 Partwise//EN\" \"partwise.dtd\">\n\
         <score-partwise><work><work-title>Étude</work-title></work><part-list><score-part id=\"P\"><part-name>Horn</part-name></score-part></part-list>\n\
         <part id=\"P\"><measure><attributes><divisions>6</divisions></attributes><sound tempo=\"60\"/>{measures}</measure></part></score-partwise>"
    )
}

pub fn note(step: char, divisions: u32, extra: &str) -> String {
    format!("<note>{extra}<pitch><step>{step}</step><octave>4</octave></pitch><duration>{divisions}</duration></note>")
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for &(name, contents) in files {
        let file = archive.new_file(name).compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer = config.wrap(flate2::write::DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        writer.write_all(contents).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

fn direction(mark: &str) -> String {
    format!("<direction><direction-type>{mark}</direction-type></direction>")
}

#[test]
fn ties_chords_graces_and_cues_take_their_time() {
    let first = [note('C', 2, ""), note('D', 4, "<tie type=\"start\"/>"), note('F', 4, "<chord/>")].concat();
    let second = [note('D', 6, ""), note('A', 6, "<cue/>"), note('G', 0, "<grace/>"), note('E', 6, "")].concat();
    let song = open(score(&[first, second])).unwrap();
    assert_eq!(letters(&song), "CDFGE");
    assert_eq!(times(&song.all_notes()), "0+0.333 0.333+1.667 0.333+0.667 3+0.125 3.125+0.875");
}

#[test]
fn a_transposing_part_sounds_at_concert_pitch_and_follows_a_metronome_mark() {
    let setting = "<attributes><time><beats>6</beats><beat-type>8</beat-type></time>\
                   <transpose><chromatic>-2</chromatic><octave-change>-1</octave-change></transpose></attributes>";
    let mark = direction(
        "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 120</per-minute></metronome>",
    );
    let song = open(score(&[format!("{setting}{mark}{}", note('C', 9, "")), note('D', 18, "")])).unwrap();
    assert_eq!((pitches(&song.all_notes()), times(&song.all_notes())), (vec![46, 48], "0+0.5 0.5+1".into()));
    assert_eq!((song.beats.len(), downbeats(&song)), (3, vec![0.5]));
}

#[test]
fn repeats_and_jumps_are_played_out() {
    let sound = |attribute: &str| format!("<sound {attribute}/>");
    let line = |inside: &str| format!("<barline>{inside}</barline>");
    let ending = |number| line(&format!("<ending number=\"{number}\" type=\"start\"/>"));
    let back = line("<repeat direction=\"backward\"/>");
    let none = String::new;
    let cases = [
        ([none(), line("<repeat direction=\"backward\" times=\"3\"/>"), none(), none()], "CDCDCDEF"),
        ([none(), ending("1, 2"), back.clone(), ending("3")], "CDECDECF"),
        ([back, sound("fine=\"yes\""), none(), sound("dacapo=\"yes\"")], "CCDEFCD"),
        ([none(), sound("segno=\"s\" tocoda=\"c\""), sound("dalsegno=\"s\""), sound("coda=\"c\"")], "CDEDF"),
        ([direction("<words>Fine</words>"), none(), none(), direction("<words>D.C. al Fine</words>")], "CDEFC"),
    ];
    for (signs, wanted) in cases {
        let measures: Vec<_> = "CDEF".chars().zip(signs).map(|(step, signs)| note(step, 6, "") + &signs).collect();
        assert_eq!(letters(&open(score(&measures)).unwrap()), wanted);
    }
}

#[test]
fn a_left_hand_accompanies_the_right() {
    let hands = [
        note('G', 12, ""),
        "<backup><duration>12</duration></backup>".into(),
        note('C', 6, "<staff>2</staff>").repeat(2),
    ];
    let song = open(score(&[format!("<attributes><staves>2</staves></attributes>{}", hands.concat())])).unwrap();
    assert_eq!((pitches(&song.line(song.melody)), pitches(&song.line(1))), (vec![67], vec![60, 60]));
}

#[test]
fn a_timewise_score_has_its_parts_side_by_side() {
    let bar = |top, low| {
        format!(
            "<measure><part id=\"a\">{}</part><part id=\"b\">{}</part></measure>",
            note(top, 1, ""),
            note(low, 1, "")
        )
    };
    let song = open(format!("<score-timewise>{}{}</score-timewise>", bar('G', 'C'), bar('A', 'D'))).unwrap();
    assert_eq!((letters(&song), song.parts.len(), song.duration_s()), ("CGDA".into(), 2, 1.0));
}

#[test]
fn a_packed_score_is_the_one_that_its_container_names() {
    let [wanted, other] = ['C', 'D'].map(|step| score(&[note(step, 6, "")]));
    let container = b"<container><rootfiles><rootfile full-path=\"b/Score.xml\"/></rootfiles></container>";
    let files =
        [("a.xml", other.as_bytes()), ("b/Score.xml", wanted.as_bytes()), ("META-INF/container.xml", container)];
    assert_eq!(open(zip(&files)), open(&wanted));
    assert_eq!(open(zip(&files[..1])), open(&other));
}

#[test]
fn a_declared_code_page_is_believed() {
    let text = score(&[note('C', 6, "")]).replace("UTF-8", "Shift_JIS").replace("Étude", "さくら");
    assert_eq!(open(encoding_rs::SHIFT_JIS.encode(&text).0).unwrap().title, "さくら");
}
