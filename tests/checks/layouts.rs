//! Recorded files in their own formats, in the folder `$DATA`.

use crate::support::{Shell, assert_near};

#[test]
fn the_glycine_receptor_is_read_from_its_scn_file() {
    let row = Shell::new().row("itt-events \"${DATA:?run make check-data}\"/glycine-30uM.scn | itt-epr");
    assert_eq!(row.number("pairs"), 15_561.0);
    assert_near(row.number("duration"), 453.365_06, 5e-6);
}
