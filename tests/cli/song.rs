//! `uncoil song`.

use crate::support::Scratch;

const DUET: &str = "X:1\nL:1/4\nK:Bb\nV:1 name=\"Cornet, solo\"\nB d2|\nV:2 name=Tuba\nB,,3|\n\nX:2\nK:C\nC2|\n";

#[test]
fn a_song_gives_its_melody_its_parts_or_all_its_notes() {
    let scratch = Scratch::new();
    scratch.write("DUET.ABC", DUET);
    let cases = [
        ("", "start_s,length_s,note,end_note\n0,0.5,70,70\n0.5,1,74,74\n"),
        ("--all", "start_s,length_s,note,end_note\n0,1.5,46,46\n0,0.5,70,70\n0.5,1,74,74\n"),
        ("--part 2", "start_s,length_s,note,end_note\n0,1.5,46,46\n"),
        ("--tune 2", "start_s,length_s,note,end_note\n0,0.5,60,60\n"),
        ("--parts", "part,notes,melody,drums,name\n1,2,1,0,\"Cornet, solo\"\n2,1,0,0,\"Tuba\"\n"),
        ("--arrange tuba", "start_s,length_s,note,end_note,partial,valves\n0,0.5,46,46,4,0\n0.5,1,50,50,5,0\n"),
    ];
    for (flags, wanted) in cases {
        assert_eq!(scratch.run(&format!("song DUET.ABC --csv - {flags}")), wanted);
    }
}

#[test]
fn a_charts_slides_reach_the_file() {
    let scratch = Scratch::new();
    scratch.write("chart/song.tmb", r#"{"tempo": "60", "notes": [[1, 2, 0, 34.375, 34.375]]}"#);
    assert_eq!(scratch.run("song chart --csv out.csv"), "");
    assert_eq!(scratch.read("out.csv"), "start_s,length_s,note,end_note\n1,2,60,62.5\n");
}

#[test]
fn what_is_no_song_is_refused_by_name() {
    let scratch = Scratch::new();
    scratch.write("duet.abc", DUET);
    scratch.write("empty.mid", "");
    for (arguments, cause) in [
        ("missing.mid", "missing.mid: there is no such file"),
        ("empty.mid", "empty.mid: it is empty"),
        ("face.jpg", "face.jpg: it is not a song"),
        ("duet.abc --part 3", "duet.abc: it has no part number 3"),
        ("duet.abc --tune 3", "duet.abc: it has no tune number 3"),
    ] {
        let line = scratch.refusal(&format!("song {arguments} --csv out.csv"));
        assert!(line.contains(cause), "{line}");
    }
}
