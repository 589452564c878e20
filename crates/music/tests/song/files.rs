//! Files as people save them, and files that must be refused.

use crate::chart::chart;
use crate::midi::{quarters, smf};
use crate::musicxml::{note, score, zip};
use crate::open;

pub fn text_samples() -> [String; 3] {
    let signs = "<barline><ending number=\"1\" type=\"start\"/><repeat direction=\"backward\" times=\"2\"/></barline>";
    [
        "X:1\nT:Étude\nM:3/4\nL:1/8\nQ:1/4=90\nK:Gm\n|:(3AB^c [d2f2]-|1 d>c {e}B2:|2 Z2|]\nGA\n".into(),
        score(&[note('D', 0, "<grace/>") + &note('C', 6, "<tie type=\"start\"/>"), note('C', 3, "") + signs]),
        chart("[0, 1.5, 0, 27.5, 27.5],\n[2, 1, 55, 0, 55]"),
    ]
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    for text in text_samples() {
        let clean = open(&text).unwrap();
        assert_eq!(clean.title, "Étude");
        let marked = format!("\u{feff}{text}");
        let saved = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\n \n{}\n\x1a", text.replace('\n', " \n")).into_bytes(),
        ];
        for (way, bytes) in saved.iter().enumerate() {
            assert_eq!(open(bytes).as_ref(), Ok(&clean), "way {way} of {text}");
        }
    }
}

#[test]
fn a_title_keeps_its_letters_in_any_code_page() {
    let titles = [
        ("windows-1252", "Frère Jacques"),
        ("windows-1251", "Во поле берёза стояла"),
        ("shift_jis", "ソーラン節の表紙"),
        ("gbk", "好一朵美丽的茉莉花"),
        ("euc-kr", "아리랑 고개를 넘어간다"),
    ];
    for (label, title) in titles {
        let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
        for text in text_samples() {
            assert_eq!(open(encoding.encode(&text.replace("Étude", title)).0).unwrap().title, title);
        }
    }
}

#[test]
fn a_refusal_is_one_line_with_the_file_and_the_cause() {
    let midi = smf(0, [0, 96], &[&quarters(0, &[60, 62, 64])]);
    let xml = score(&[note('C', 6, "")]);
    let packed = zip(&[("score.xml", xml.as_bytes())]);
    let nested = |depth| score(&["<a>".repeat(depth) + &"</a>".repeat(depth)]);
    let cases: [(Vec<u8>, &str); 28] = [
        (vec![], "empty"),
        ("A letter home.".into(), "not a song"),
        ("<html></html>".into(), "not a song"),
        ("{\"format\": 1}".into(), "not a song"),
        (vec![b' '; (32 << 20) + 1], "larger than the limit"),
        ([&b"RIFF"[..], &[1; 99], b"\nK:\nCDE|"].concat(), "not a song"),
        (format!("X:1\nK:C\n{}", " ".repeat(8 << 20)).into(), "8 MiB"),
        (score(&["<a/>".repeat(1_500_000)]).into(), "XML tags"),
        (midi[..30].into(), "cut short"),
        (smf(0, [0, 0], &[&[]]), "header"),
        (smf(0, [0, 96], &[&[]]), "no notes"),
        (smf(0, [0, 96], &[&quarters(0, &[60]).repeat(200_001)]), "200000 notes"),
        (xml[..xml.len() - 30].into(), "cut short"),
        (xml.replace(">6</div", ">0</div").into(), "divisions"),
        (xml.replace("\"60\"", "\"0.001\"").into(), "6 hours"),
        (xml.replace("dtd\"", "dtd\" [<!ENTITY a \"b\">]").into(), "entities"),
        (nested(20_000).into(), "nested deeper"),
        (score(&["<barline><repeat direction=\"backward\" times=\"999999999\"/></barline>".into()]).into(), "63 times"),
        (packed[..packed.len() / 2].into(), "cut short"),
        (zip(&[("score.xml", &vec![b' '; (32 << 20) + 1])]), "unpacks to more"),
        (zip(&[("Song/song.tmb", b"{}")]), "unpack it"),
        (vec![0, 1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff, 1], "own charts"),
        (chart("[0, 1, \"high\", 0, 0]").into(), "note 1"),
        (chart("[0, 1, 0, 0, 0]").replace("120", "0").into(), "tempo"),
        (chart(&"[".repeat(20_000)).into(), "nested deeper"),
        ("X:1\nK:C\nz4|".into(), "no notes"),
        ("X:1\nK:C\nC/0".into(), "line 3"),
        (format!("X:1\nK:C\n{}{}", "|:C".repeat(30), ":|C".repeat(30)).into(), "50000 bars"),
    ];
    for (bytes, cause) in cases {
        let line = open(bytes).map(|song| song.title).expect_err(cause);
        assert!(line.contains("Tune.DAT: ") && line.contains(cause) && !line.contains('\n'), "{cause}: {line}");
    }
}
