//! `itt-plot`.

use crate::support::{Shell, assert_near};

/// A picture's texts, and the centres of its round markers.
struct Picture {
    texts: Vec<String>,
    circles: Vec<[f64; 2]>,
}

fn picture(shell: &Shell, command: &str) -> Picture {
    let svg = shell.ok(command).stdout;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let all = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    assert_eq!(all("script").count(), 0);
    Picture {
        texts: all("text").map(|node| node.text().unwrap_or("").trim().to_owned()).collect(),
        circles: all("circle")
            .map(|node| ["cx", "cy"].map(|name| node.attribute(name).unwrap().parse().unwrap()))
            .collect(),
    }
}

#[test]
fn each_table_gets_the_picture_that_suits_it() {
    let shell = Shell::new();
    shell
        .ok("itt-sim ring --events 2e4 --seed 1 > log; itt-sim ring --events 2000 --sweep bias=0:2:3 --seed 1 > sweep");
    let cases: [(&str, &[&str]); 13] = [
        ("cat log", &["wait", "probability density", "(+, -)"]),
        (
            "itt-pairs log --histogram --log; itt-exact density ring; itt-exact pairs ring",
            &["steps: counted; lines: exact", "10⁻²"],
        ),
        ("itt-pairs log --stats", &["probability", "-,+"]),
        ("itt-kld log", &["kld (nats)"]),
        ("itt-epr log; itt-exact epr ring", &["sigma_tur", "estimate", "exact"]),
        ("itt-epr log --convergence", &["pairs of events", "sigma_t"]),
        (
            "itt-exact epr ring --sweep bias=0:2:9; itt-epr sweep",
            &["bias", "lines: exact; points: estimates; bars: confidence intervals"],
        ),
        ("itt-exact epr kinesin --sweep f=0:9:9; itt-exact stall kinesin --vary f=0:9", &["f", "stall"]),
        (
            "itt-exact epr dynein --sweep ATP=1:1e3:4:log --sweep ADP=1:9:3",
            &["ATP", "ADP", "10³", "sigma (k_B per unit time)"],
        ),
        ("itt-exact survival ring", &["time", "survival"]),
        ("itt-exact passage ring --from 1 --to 3", &["time", "density"]),
        ("itt-exact scgf ring --at -1,0,1", &["tilt", "scgf"]),
        ("itt-exact edges ring", &["1,2", "current (per unit time)"]),
    ];
    for (source, expected) in cases {
        let texts = picture(&shell, &format!("({source}) | itt-plot")).texts;
        assert!(expected.iter().all(|text| texts.iter().any(|own| own == text)), "{source}: {texts:?}");
        assert!(shell.ok(&format!("({source}) | itt-plot --format text")).stdout.contains(expected[0]), "{source}");
    }
    assert!(picture(&shell, "itt-plot log --ratio").texts.contains(&"(+, +) over (-, -)".to_owned()));
}

#[test]
fn rows_that_share_an_x_are_drawn_at_their_mean() {
    let shell = Shell::new();
    shell.with("a", "x,y\n1,0\n10,0\n100,4\n").with("b", "x,y\n10,2\n");
    let [_, first, middle, last] = picture(&shell, "itt-plot a b -x x -y y").circles[..] else {
        panic!("a legend and three points")
    };
    assert_near((middle[0] - first[0]) / (last[0] - first[0]), 0.5, 0.002);
    assert_near((middle[1] - first[1]) / (last[1] - first[1]), 0.25, 0.002);
}

#[test]
fn text_stays_text_in_joined_pictures() {
    let shell = Shell::new();
    shell
        .with("t", "x,<script>&\u{1}\n1,2\n2,3\n")
        .ok("itt-plot t -x x -y \"$(printf '<script>&\\001')\" --title '</svg>' -o a.svg");
    let texts = picture(&shell, "itt-plot --join a.svg a.svg").texts;
    assert_eq!(texts.iter().filter(|text| *text == "</svg>").count(), 2);
    assert!(texts.contains(&"<script>&".to_owned()));
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let shell = Shell::new();
    shell.with("t", "x,y\n1,2\n2,inf\n3,-1\n4,5\n");
    assert!(shell.ok("itt-plot t -x x -y y --log y").stderr.contains("2 of the values are not drawn"));
    shell.refuses("itt-plot t", 1, &["-x COL", "`x`, `y`"]);
    shell.refuses("itt-plot t -x x -y z", 1, &["no column `z`"]);
    shell.refuses("sed s/inf/oops/ t | itt-plot -x x -y y", 1, &["`oops`"]);
    shell.refuses("itt-plot --join t", 1, &["not a whole picture"]);
}
