//! `itt-plot`. Values are read back from a picture as a reader would: against the labels of its ticks.

use roxmltree::{Document, Node};

use crate::support::{Shell, assert_near};

/// One element of a panel, by its class.
struct Element {
    class: String,
    text: String,
    /// A circle's centre, a text's place, or the corners of a line or marker.
    places: Vec<[f64; 2]>,
    ink: String,
    in_legend: bool,
}

struct Panel(Vec<Element>);

/// A text with `_` before each subscript and `^` before each power.
fn spelled(text: Node) -> String {
    let piece = |node: Node| {
        let is_raised = node.attribute("dy").is_some_and(|dy| dy.starts_with('-'));
        let sign = node.attribute("font-size").map_or("", |_| if is_raised { "^" } else { "_" });
        format!("{sign}{}", node.text().unwrap_or(""))
    };
    text.children().map(piece).collect()
}

fn element(node: Node) -> Option<Element> {
    let number = |name| node.attribute(name).map(|text: &str| text.parse::<f64>().unwrap());
    let corner = |text: &str| <[&str; 2]>::from(text.split_once(',').unwrap()).map(|part| part.parse().unwrap());
    let places = match node.attribute("points") {
        Some(points) => points.split(' ').map(corner).collect(),
        // A text's baseline lies below the height that it stands for.
        None if node.has_tag_name("text") => vec![[number("x")?, number("y")? - 0.35 * number("font-size")?]],
        None => vec![[number("cx")?, number("cy")?]],
    };
    Some(Element {
        class: node.attribute("class")?.to_owned(),
        text: spelled(node),
        places,
        ink: node.attribute("stroke").unwrap_or("").to_owned(),
        in_legend: node.parent()?.attribute("class") == Some("sample"),
    })
}

fn panels(shell: &Shell, command: &str) -> Vec<Panel> {
    let svg = shell.ok(command).stdout;
    let document = Document::parse(&svg).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("script")) && !svg.contains("NaN"));
    let panels = document.descendants().filter(|node| node.has_attribute("font-family"));
    panels.map(|panel| Panel(panel.descendants().filter_map(element).collect())).collect()
}

fn panel(shell: &Shell, command: &str) -> Panel {
    let mut panels = panels(shell, command);
    assert_eq!(panels.len(), 1, "{command}");
    panels.remove(0)
}

impl Panel {
    fn all(&self, class: &str) -> Vec<&Element> {
        self.0.iter().filter(|element| element.class == class && !element.in_legend).collect()
    }

    fn texts(&self, class: &str) -> Vec<&str> {
        self.all(class).iter().map(|element| element.text.as_str()).collect()
    }

    /// The value at a place along the horizontal (0) or vertical (1) axis, on which `spread` of it is even.
    fn value(&self, axis: usize, place: [f64; 2], [spread, back]: Spacing) -> f64 {
        let ticks = self.all(["x-tick", "y-tick"][axis]);
        let [(from, low), (to, high)] = [ticks[0], ticks[ticks.len() - 1]].map(|tick| {
            let value = tick.text.replace('−', "-").replace("10^", "1e").parse().unwrap();
            (tick.places[0][axis], spread(value))
        });
        back(low + (high - low) * (place[axis] - from) / (to - from))
    }

    /// The heights of a class's elements, on a linear axis.
    fn heights(&self, class: &str) -> Vec<f64> {
        self.all(class).iter().map(|element| self.value(1, element.places[0], LINEAR)).collect()
    }
}

type Spacing = [fn(f64) -> f64; 2];
const LINEAR: Spacing = [|value| value, |value| value];
const LOG: Spacing = [f64::ln, f64::exp];
const ROOT: Spacing = [f64::sqrt, |value| value * value];

#[test]
fn each_table_gets_the_picture_that_suits_it() {
    let shell = Shell::new();
    shell
        .ok("itt-sim ring --events 2e4 --seed 1 > log; itt-sim ring --events 2000 --sweep bias=0:2:3 --seed 1 > sweep");
    // The first text is on a terminal too.
    let cases: [(&str, &[&str]); 14] = [
        ("cat log", &["probability density", "waiting time t", "(+, −)"]),
        (
            "itt-pairs log --histogram --log; itt-exact density ring; itt-exact pairs ring",
            &["steps: counted; lines: exact", "10^−2"],
        ),
        ("itt-pairs log --stats", &["probability", "−,+"]),
        ("itt-kld log", &["first, second", "divergence (nats)"]),
        ("itt-epr log; itt-exact epr ring", &["estimate", "exact", "σ_TUR"]),
        ("itt-epr log --convergence", &["pairs of events", "σ_t"]),
        (
            "itt-exact epr ring --sweep bias=0:2:9; itt-epr sweep",
            &["bias", "lines: exact; points: estimates; bars: confidence intervals"],
        ),
        ("itt-sim ring --events 500 --runs 3 --seed 1 | itt-epr --by run", &["run", "3"]),
        ("itt-exact epr kinesin --sweep f=0:9:9; itt-exact stall kinesin --vary f=0:9", &["stall", "f"]),
        (
            "itt-exact epr dynein --sweep ATP=1:1e3:4:log --sweep ADP=1:9:3",
            &["ATP", "ADP", "10^3", "σ (k_B per unit time)"],
        ),
        ("itt-exact survival ring", &["time", "survival"]),
        ("itt-exact passage ring --from 1 --to 3", &["time", "density"]),
        ("itt-exact scgf ring --at -1,0,1", &["tilt", "scaled cumulant generating function"]),
        ("itt-exact edges ring", &["1,2", "current J (per unit time)"]),
    ];
    for (source, expected) in cases {
        shell.ok(&format!("({source}) > tables"));
        let texts: Vec<String> = panel(&shell, "itt-plot tables").0.into_iter().map(|element| element.text).collect();
        assert!(expected.iter().all(|&text| texts.contains(&text.to_owned())), "{source}: {texts:?}");
        assert!(shell.ok("itt-plot tables --format text").stdout.contains(expected[0]), "{source}");
    }
}

#[test]
fn rows_that_share_an_x_are_drawn_at_their_mean() {
    let shell = Shell::new();
    shell.with("a", "x,y\n1,0\n10,0\n100,4\n").with("b", "x,y\n10,2\n");
    let picture = panel(&shell, "itt-plot a b -x x -y y");
    let middle = picture.all("point")[1].places[0];
    assert_near(picture.value(0, middle, LOG), 10.0, 0.05);
    assert_near(picture.value(1, middle, LINEAR), 1.0, 0.01);
    assert_near(picture.heights("bar")[0], 1.0 - 2f64.sqrt(), 0.01);
}

const RESULTS: &str = "\
ATP,pairs,traffic,sigma_l,sigma_t,sigma_visible,sigma_visible_lo,sigma_visible_hi,verdict,bound,bound_from
1,90,1,2,1,3,2,4,doubtful,0,
2,90,1,0.5,0.5,1,0,2,not detected,0,
3,90,1,5,1,6,5,900,detected,4.5,sigma_visible
4,90,1,inf,1,inf,7,inf,detected,6.5,sigma_visible
";

#[test]
fn a_result_leads_with_its_bound_and_no_bar_hides_another() {
    let shell = Shell::new();
    shell.with("results", RESULTS);
    assert_eq!(panel(&shell, "itt-plot results").texts("legend")[..4], ["bound", "σ_ℒ", "σ_ℓ", "σ_t"]);
    let command = "itt-plot results -y bound,sigma_visible";
    let picture = panel(&shell, command);
    assert_eq!(shell.ok(command).stderr, "");
    for (found, expected) in [("limit", [0.0, 0.0, 4.5, 6.5]), ("bar", [2.0, 0.0, 5.0, 7.0])] {
        assert_eq!(picture.heights(found).len(), 4);
        picture
            .heights(found)
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_near(found, expected, 0.02));
    }
    // The two positive bounds, the bar that ends far above the rest, and the infinite one.
    assert_eq!(picture.all("arrow-up").len(), 4);
    assert!(picture.heights("arrow-up").iter().all(|&tip| tip < 10.0));
    assert!(picture.all("bar")[3].places[0][0] - picture.all("shaft")[1].places[0][0] > 6.0);
    // Where labels are shared, sigma_visible may exceed the truth.
    shell.with("shared", "ATP,pairs,traffic,sigma_l,sigma_visible,sigma_lumped,bound,bound_from\n1,9,1,9,9,5,4,sigma_lumped\n2,9,1,9,9,6,5,sigma_lumped\n");
    assert_eq!(panel(&shell, "itt-plot shared").texts("legend"), ["bound", "σ_lumped"]);
}

#[test]
fn what_is_in_doubt_does_not_look_like_a_finding() {
    let shell = Shell::new();
    shell.with("results", RESULTS);
    let picture = panel(&shell, "itt-plot results -y sigma_visible");
    assert_eq!((picture.all("doubted").len(), picture.all("point").len()), (1, 2));
    let square = &picture.all("doubted")[0].places;
    assert_near(picture.value(1, [0.0, 0.5 * (square[0][1] + square[2][1])], LINEAR), 3.0, 0.02);
    assert!(picture.all("doubted")[0].ink != picture.all("point")[0].ink);
    assert_eq!(picture.all("link")[0].places.len(), 2);
    let bare = panel(&shell, "itt-plot results -y sigma_visible --no-note");
    assert!(bare.texts("legend").contains(&"doubtful, not a detection") && bare.texts("note").is_empty());
    assert!(shell.ok("itt-plot results --format text").stdout.contains("?  doubtful"));
    assert!(panel(&shell, "itt-plot results -y traffic").all("doubted").is_empty());
}

#[test]
fn a_fit_stands_beside_the_bound_which_outlasts_its_failure() {
    let shell = Shell::new();
    let header = "ATP,pairs,loglik,converged,p_fit,sigma,sigma_lo,sigma_hi,k,k_lo,k_hi,bound";
    shell.with("fits", format!("{header}\n1,90,-9,true,0.5,3,2,4,7,6,8,1\n2,90,-9,true,1e-9,5,4,6,7,0,inf,2\n"));
    let picture = panel(&shell, "itt-plot fits");
    assert_eq!(picture.texts("legend"), ["bound", "σ of the fit", "the model does not fit"]);
    for (class, height) in [("point", 3.0), ("doubted", 5.0)] {
        assert_near(picture.heights(class)[0], height, 0.02);
    }
    assert_eq!(picture.all("limit")[0].ink, picture.all("limit")[1].ink);
    let command = "itt-sim ring --events 2000 --seed 1 | itt-fit ring --free bias --starts 1 | itt-plot";
    assert_eq!(panel(&shell, command).texts("x-tick"), ["bias"]);
}

#[test]
fn a_reverse_that_was_never_seen_leaves_the_affinity_open_above() {
    let shell = Shell::new();
    shell.ok("itt-sim dynein --sweep ATP=100,1000 --events 300 --seed 1 | itt-epr > results");
    let rows = shell.rows("cat results");
    for column in ["traffic", "current", "affinity"] {
        let picture = panel(&shell, &format!("itt-plot results -y {column}"));
        let marks = [picture.all("arrow-up").len(), picture.all("point").len()];
        assert_eq!(marks, if column == "affinity" { [2, 0] } else { [0, 2] });
        assert_eq!(picture.all("bar").len(), 2);
        for (start, row) in picture.heights("bar").into_iter().zip(&rows) {
            assert_near(start / row.number(&format!("{column}_lo")), 1.0, 0.02);
        }
    }
}

#[test]
fn no_column_of_a_result_is_taken_for_a_condition() {
    let shell = Shell::new();
    // Two unlike records, whose one condition starts like a column of the result.
    shell.ok("itt-sim ring --events 2000 --runs 4 --seed 1 | itt-epr --work 1 --tag current_pA=1 > a
              itt-sim ring --set bias=0 --events 999 --seed 2 | itt-epr --work 1 --tag current_pA=2 > b");
    let picture = panel(&shell, "itt-plot a b -y traffic,current");
    assert_eq!(picture.texts("x-label"), ["current_pA"]);
    assert_eq!(picture.texts("legend"), ["traffic ⟨K⟩", "current J"]);
}

#[test]
fn each_condition_has_one_panel_and_each_pair_one_colour() {
    let shell = Shell::new();
    let drawn = panels(&shell, "itt-sim ring --events 3000 --sweep bias=0:2:3 --seed 1 | itt-plot");
    assert_eq!(
        drawn.iter().flat_map(|panel| panel.texts("title")).collect::<Vec<_>>(),
        ["bias = 0", "bias = 1", "bias = 2"]
    );
    let drawn = panels(
        &shell,
        "itt-sim two-edges --events 1e4 --seed 1 > log; for c in 1 2 3; do itt-pairs log --summary --tag c=$c -o $c; done; itt-plot --ratio 1 2 3",
    );
    assert!(drawn.iter().map(|panel| panel.texts("title")[0]).is_sorted());
    // The first condition lacks a pair, which leaves the others' colours as they are.
    shell.with("pairs", "by_c,first,second,wait\na,+,+,1\na,-,+,2\nb,+,+,1\nb,+,-,2\nb,-,+,3\n");
    let ink = |panel: &Panel| panel.all("steps").last().unwrap().ink.clone();
    let drawn = panels(&shell, "itt-plot pairs");
    assert_eq!((drawn.len(), ink(&drawn[0])), (2, ink(&drawn[1])));
}

/// The edges and heights of a histogram on a logarithmic and a square-root axis.
fn dwell_bins(panel: &Panel) -> Vec<([f64; 2], f64)> {
    let outline = &panel.all("steps")[0].places;
    let tops = outline.windows(2).filter(|ends| ends[0][0] < ends[1][0]);
    tops.map(|ends| ([ends[0], ends[1]].map(|end| panel.value(0, end, LOG)), panel.value(1, ends[0], ROOT))).collect()
}

#[test]
fn dwells_peak_at_their_time_constant_and_follow_the_curve() {
    let shell = Shell::new();
    shell.with("model", "from,to,rate,label\nc,o,10,shut>open\no,c,500,open>shut\n");
    let drawn = panels(
        &shell,
        "itt-sim model --events 40001 --seed 1 > log; itt-exact density model | itt-plot --dwells log -",
    );
    for (panel, (title, rate)) in drawn.iter().zip([("level open", 500.0), ("level shut", 10.0)]) {
        assert_eq!(panel.texts("title"), [title]);
        // Ten bins to a decade hold n w t k exp(−k t), with w = 2 tanh(ln 10 / 20).
        let expected = |time: f64| 20000.0 * 0.229 * time * rate * (-rate * time).exp();
        let bins = dwell_bins(panel);
        assert_near(bins.iter().map(|(_, count)| count).sum(), 20000.0, 200.0);
        for ([lo, hi], count) in bins {
            // The square root of a count scatters by a half.
            assert_near(count.sqrt(), expected(0.5 * (lo + hi)).sqrt(), 2.25);
        }
        for &place in &panel.all("curve")[0].places {
            assert_near(panel.value(1, place, ROOT).sqrt(), expected(panel.value(0, place, LOG)).sqrt(), 0.25);
        }
    }
    assert_eq!(drawn.len(), 2);
    let command =
        "sed s/500/300/ model > other; (itt-exact density model; itt-exact density other) | itt-plot --dwells log -";
    assert_eq!(panels(&shell, command)[0].texts("legend"), ["counted", "model", "model 2"]);
    shell.refuses("itt-exact density model | itt-plot --dwells", 1, &["give its events"]);
}

#[test]
fn curves_for_another_detector_or_condition_are_pointed_out() {
    let shell = Shell::new();
    shell.with("model", "from,to,rate,label\nc,o,10,shut>open\no,c,500,open>shut\n");
    shell.ok("itt-sim model --events 4000 --seed 1 > log; itt-exact density model > curves");
    assert_eq!(shell.ok("itt-plot --dwells log curves").stderr, "");
    let blind = shell.ok("itt-detector log --dead-time 1e-3 --place end -q | itt-plot --dwells - curves");
    assert!(blind.stderr.contains("the same --dead-time") && blind.stderr.lines().count() == 1, "{}", blind.stderr);
    shell.ok("itt-sim ring --sweep bias=0:1:2 --events 500 --seed 1 > sweep");
    assert!(shell.ok("itt-exact density ring | itt-plot --dwells sweep -").stderr.contains("at every `bias`"));
    assert_eq!(shell.ok("itt-exact density ring --sweep bias=0:1:2 | itt-plot --dwells sweep -").stderr, "");
}

#[test]
fn no_pair_vanishes_in_a_first_bin() {
    let shell = Shell::new();
    // Dynein returns from a step backward a hundred times sooner than it steps on.
    shell.ok("itt-sim dynein --sweep ATP=10:1000:3:log --events 200 --seed 1 > log");
    for panel in panels(&shell, "itt-plot log") {
        let mut inks: Vec<&str> = panel.all("steps").iter().map(|steps| steps.ink.as_str()).collect();
        inks.dedup();
        assert_eq!(inks.len(), panel.texts("legend").len());
    }
    let linear_bins = "itt-pairs log --histogram -q | itt-plot";
    assert_eq!(shell.ok(linear_bins).stderr, "");
    assert!(shell.ok(&format!("{linear_bins} --log xy")).stderr.contains("in a bin that starts at zero"));
}

type CountByFrames = fn(u32) -> usize;

/// Pairs with waiting times of 1 to 300 frames of 0.1, with a given count of each.
fn framed_pairs(counts: &[(&str, CountByFrames)]) -> String {
    let mut text = "first,second,wait\n".to_owned();
    for (pair, count) in counts {
        (1..=300).for_each(|frames| text += &format!("{pair},{frames}e-1\n").repeat(count(frames)));
    }
    text
}

#[test]
fn frames_leave_no_spikes() {
    let shell = Shell::new();
    shell.with("pairs", framed_pairs(&[("+,+", |_| 20)]));
    // An even density rises in proportion to the time. The last bin is only partly filled.
    let bins = dwell_bins(&panel(&shell, "itt-plot --dwells pairs"));
    let slopes: Vec<f64> = bins[..bins.len() - 1].iter().map(|([lo, hi], count)| count / (lo + hi)).collect();
    assert!(slopes.len() > 12);
    slopes.iter().for_each(|slope| assert_near(slope / slopes[10], 1.0, 0.04));
}

#[test]
fn the_ratio_resolves_the_first_frame_and_shows_the_cycles() {
    let shell = Shell::new();
    // Only the first frame differs in shape. P(+ | +) = 6060 / 9060, and P(− | −) = 3000 / 6000.
    let counts: [(&str, CountByFrames); 4] =
        [("+,+", |frames| if frames == 1 { 80 } else { 20 }), ("-,-", |_| 10), ("+,-", |_| 10), ("-,+", |_| 10)];
    shell.with("pairs", framed_pairs(&counts));
    let ratio = panels(&shell, "itt-plot --ratio pairs").remove(1);
    assert_eq!(ratio.texts("legend"), ["(+, +) over (−, −)"]);
    assert_near(ratio.value(0, ratio.all("point")[1].places[0], LOG), 0.2, 0.005);
    assert_near(ratio.heights("point")[0], (4.0 / 1.01_f64).ln(), 0.01);
    assert_near(ratio.heights("point")[1], -1.01_f64.ln(), 0.01);

    shell
        .with("cycles", "edge,repeats,affinity,affinity_se,affinity_max_lo,affinity_min_hi\n+,9060,0.29,0.1,0.9,0.4\n");
    let joint = panels(&shell, "itt-plot --ratio pairs cycles").remove(1);
    assert_near(joint.heights("point")[0], (80.0 / 9060.0 / (10.0 / 6000.0_f64)).ln(), 0.01);
    assert_near(joint.heights("level")[0], 0.9, 0.01);
    assert_near(joint.heights("level")[1], 0.4, 0.01);
    assert!(joint.heights("arrow-up")[0] > 0.9 && joint.heights("arrow-down")[0] < 0.4);
    shell.refuses("itt-plot pairs cycles", 1, &["add --ratio"]);
}

#[test]
fn tables_may_follow_each_other_with_commas_or_tabs() {
    let shell = Shell::new();
    let drawn = |format: &str| {
        let tables = format!("itt-exact epr ring --sweep bias=0:2:5 --format {format}; itt-epr log --format {format}");
        shell.ok(&format!("({tables}) | itt-plot")).stdout
    };
    shell.ok("itt-sim ring --sweep bias=1,2 --events 500 --seed 1 > log");
    assert!(drawn("csv").contains("lines: exact; points: estimates"));
    assert_eq!(drawn("tsv"), drawn("csv"));
}

#[test]
fn the_order_of_columns_does_not_matter() {
    let shell = Shell::new();
    shell.with("usual", "first,second,lo,hi,count,density\n+,+,0,1,3,0.75\n+,+,1,2,1,0.25\n");
    shell.with("turned", "density,count,hi,lo,second,first\n0.75,3,1,0,+,+\n0.25,1,2,1,+,+\n");
    assert_eq!(shell.ok("itt-plot turned").stdout, shell.ok("itt-plot usual").stdout);
}

#[test]
fn text_stays_text_in_joined_pictures() {
    let shell = Shell::new();
    shell.with("t", "k_{on}*,<script>&\u{1}\n1,2\n2,3\n");
    shell.ok("itt-plot t -x 'k_{on}*' -y \"$(printf '<script>&\\001')\" --title '</svg> sigma_t' -o a.svg");
    for panel in panels(&shell, "itt-plot --join a.svg a.svg") {
        assert_eq!(panel.texts("title"), ["</svg> sigma_t"]);
        assert_eq!(panel.texts("x-label"), ["k_{on}*"]);
        assert_eq!(panel.texts("y-label"), ["<script>& "]);
    }
}

#[test]
fn joined_panels_are_lettered_once() {
    let shell = Shell::new();
    shell.ok("itt-exact survival ring > t; itt-plot t -o a.svg; itt-plot t --title '(x) Mine' -o x.svg");
    let letters = |command| panels(&shell, command).iter().flat_map(|panel| panel.texts("letter")).collect::<String>();
    assert_eq!(letters("cat a.svg"), "");
    assert_eq!(letters("itt-plot --join a.svg a.svg | itt-plot --join a.svg -"), "(a)(b)(c)");
    assert_eq!(letters("itt-plot --join a.svg a.svg --no-letters"), "");
    assert_eq!(letters("itt-plot --join x.svg x.svg"), "");
}

#[test]
fn text_prints_at_seven_points_in_one_column() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 2000 --seed 1 > log");
    for flags in ["", "--ratio", "--dwells"] {
        let svg = shell.ok(&format!("itt-plot log {flags}")).stdout;
        let document = Document::parse(&svg).unwrap();
        let number = |node: Node, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
        let points_per_pixel = 8.6 / 2.54 * 72.0 / number(document.root_element(), "width");
        let texts = document.descendants().filter(|node| node.has_tag_name("text"));
        assert!(texts.map(|text| number(text, "font-size")).fold(f64::NAN, f64::min) * points_per_pixel >= 7.0);
    }
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let shell = Shell::new();
    shell.with("t", "x,y\n1,2\n2,inf\n3,-1\n4,5\n").with("holes", "x,y\n1,2\n,3\n,4\n5,6\n");
    assert!(shell.ok("itt-plot t -x x -y y --log y").stderr.contains("2 of the values are not drawn"));
    assert!(shell.ok("itt-plot holes -x x -y y").stderr.contains("without a value of `x` are not drawn (2 of 4)"));
    shell.with("results", RESULTS).with("one", "pairs,traffic,sigma_l\n9,1,2\n");
    assert!(shell.ok("itt-plot results one").stderr.contains("one: it has no `ATP`"));
    shell.refuses("itt-plot t", 1, &["-x COL", "`x`, `y`"]);
    shell.refuses("itt-plot t -x x -y z", 1, &["no column `z`"]);
    shell.refuses("sed s/inf/oops/ t | itt-plot -x x -y y", 1, &["`oops`"]);
    shell.refuses("itt-plot --join t", 1, &["not a whole picture"]);
}

#[test]
fn a_label_in_a_flag_may_ask_for_a_subscript() {
    let shell = Shell::new();
    shell.with("t", "x,y\n1,2\n2,3\n");
    let picture = panel(&shell, r"itt-plot t -x x -y y --title 'k_{on} (s^{-1})' --x-label 'a_b *c* \_{d} e_{f'");
    assert_eq!(picture.texts("title"), ["k_on (s^-1)"]);
    assert_eq!(picture.texts("x-label"), ["a_b *c* _{d} e_{f"]);
}

#[test]
fn a_quantity_keeps_its_colour_and_what_is_counted_is_darker() {
    let shell = Shell::new();
    shell.ok("itt-exact epr ring --sweep bias=1:2:3 > exact; itt-sim ring --events 2000 --seed 1 > log");
    let inks = |command: &str, class: &str| -> Vec<String> {
        panel(&shell, command).all(class).iter().map(|element| element.ink.clone()).collect()
    };
    let both = inks("itt-plot exact -y sigma,sigma_tur", "curve");
    assert_eq!(inks("itt-plot exact -y sigma_tur", "curve"), both[1..]);
    assert_ne!(both[0], both[1]);
    let densities = "itt-exact density ring | itt-plot log -";
    assert_eq!(inks(densities, "curve").last(), inks("itt-plot log --pair -,-", "steps").last());
    assert!(inks(densities, "steps").iter().all(|ink| !inks(densities, "curve").contains(ink)));
}

#[test]
fn entropy_production_can_be_drawn_for_each_step_and_as_heat() {
    let shell = Shell::new();
    shell.with("t", "f,pairs,traffic,current,current_lo,current_hi,sigma_l,sigma_l_lo,sigma_l_hi,bound,bound_per_step,efficiency_bound\n\
                     1,9,9,-4,-5,-2,12,10,14,9,2.5,0.4\n2,9,9,2,1,4,2,1,3,1,0.5,0.8\n");
    let picture = panel(&shell, "itt-plot t -y bound,sigma_l --per-step --kt");
    assert_eq!(picture.texts("y-label"), ["dissipation (k_BT per step)"]);
    assert_near(picture.heights("limit")[0], 2.5, 0.02);
    let bar = &picture.all("bar")[0].places;
    assert_near(picture.value(1, bar[0], LINEAR), 2.0, 0.02);
    assert_near(picture.value(1, bar[1], LINEAR), 7.0, 0.02);
    assert_eq!(panel(&shell, "itt-plot t").texts("y-label"), ["efficiency η, at most"]);
    shell.refuses("itt-exact states ring | itt-plot --per-step", 1, &["needs an entropy production and a current"]);
}

#[test]
fn numeric_conditions_stand_in_the_order_of_their_values() {
    let shell = Shell::new();
    shell.with("t", "by_c,x,y\n10,1,1\n200,1,2\n50,1,3\n");
    assert_eq!(panel(&shell, "itt-plot t -x x -y y").texts("legend"), ["c = 10", "c = 50", "c = 200"]);
}

#[test]
fn a_trace_is_drawn_with_its_levels_or_steps_at_the_means_of_their_samples() {
    let shell = Shell::new();
    let samples =
        [1, 3, 9, 11, 4, 4].iter().enumerate().map(|(time, signal)| format!("a,{time},7\nb,{time},{signal}\n"));
    shell.with("raw", format!("run,time,signal\n{}", samples.collect::<String>()));
    shell
        .with("levels", "run,transition,time\na,0>1,1\nb,0>1,2\nb,1>0,4\n")
        .with("steps", "run,transition,time\nb,+,2\nb,-,4\n");
    for (events, expected) in [("levels", [3.0, 10.0, 3.0]), ("steps", [2.0, 10.0, 4.0])] {
        let drawn = panels(&shell, &format!("itt-plot raw {events} --run b --x-range -1:6"));
        let corners = &drawn[0].all("curve")[0].places;
        assert_near(drawn[0].value(0, corners[1], LINEAR), 1.5, 0.02);
        for (corner, height) in corners.iter().step_by(2).zip(expected) {
            assert_near(drawn[0].value(1, *corner, LINEAR), height, 0.05);
        }
        assert_eq!(drawn[1].all("signal").len(), if events == "levels" { 3 } else { 1 });
    }
    assert!(shell.ok("itt-plot raw steps").stderr.contains("no event of the run `a`"));
    shell.refuses("itt-plot raw --run c", 1, &["choose from `a`, `b`"]);
    shell.refuses("itt-plot levels raw", 1, &["give them first"]);
    shell.refuses("itt-plot raw --x-range 50:60", 1, &["no sample lies within"]);
}

#[test]
fn the_evidence_is_drawn_against_the_dead_time() {
    let shell = Shell::new();
    let header = "dead_time,changes,sigma_counts,sigma_counts_se,sigma_counts_lo,sigma_counts_hi,p_current,judged,unit";
    let rungs = "0,99,9,1,7,11,0,0,s\n0.01,90,8,1,6,10,0,0,s\n0.1,50,4,1,2,6,0,1,s\n1,9,1,1,0,3,0.4,1,s\n";
    let picture = panel(shell.with("ladder", format!("{header}\n{rungs}")), "itt-plot ladder");
    assert_eq!(picture.texts("x-label"), ["dead time (s)"]);
    assert_eq!([picture.all("doubted").len(), picture.all("point").len()], [1, 2]);
    assert_near(picture.value(0, picture.all("bar")[1].places[0], LOG), 0.1, 0.002);
    assert_near(picture.heights("bar")[1], 2.0, 0.05);
}

#[test]
fn one_of_very_many_pairs_is_drawn_and_all_are_refused() {
    let shell = Shell::new();
    let pairs = (0..200 * 200).map(|pair| format!("{}+,{}+,{}\n", pair / 200, pair % 200, 1 + pair % 7));
    shell.with("pairs", format!("first,second,wait\n{}", pairs.collect::<String>()));
    assert_eq!(panel(&shell, "itt-plot pairs --pair 3+,4+").texts("legend"), ["(3+, 4+)"]);
    shell.refuses("itt-plot pairs", 1, &["40000 histograms", "--pair"]);
    shell.refuses("itt-plot pairs --pair x,y", 1, &["no pair that --pair names"]);
}
