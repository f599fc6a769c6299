//! Simulates a model file's network with rebop for a given time, and writes nothing but the number of states.

use rebop::gillespie::{Gillespie, Rate};

fn main() {
    let [_, model, duration] = <[String; 3]>::try_from(Vec::from_iter(std::env::args())).expect("MODEL DURATION");
    let text = std::fs::read_to_string(model).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#')).skip(1).map(|line| Vec::from_iter(line.split(',')));
    let state = |cell: &str| cell.parse::<usize>().unwrap() - 1;
    let jumps: Vec<(usize, usize, f64)> =
        rows.map(|row| (state(row[0]), state(row[1]), row[2].parse().unwrap())).collect();
    let states = 0..=jumps.iter().map(|jump| jump.0).max().unwrap();
    let only = |one: usize| states.clone().map(move |state| state == one);

    // One molecule, whose species is the network's state.
    let mut system = Gillespie::new_with_seed(Vec::from_iter(only(0).map(isize::from)), false, 1);
    for (from, to, rate) in jumps {
        let change = only(to).zip(only(from)).map(|(gained, lost)| isize::from(gained) - isize::from(lost));
        system.add_reaction(Rate::lma(rate, Vec::from_iter(only(from).map(u32::from))), Vec::from_iter(change));
    }
    system.advance_until(duration.parse().unwrap());
    println!("{}", system.nb_species());
}
