//! Prints the labels that this machine's own code finds.

fn main() {
    (0..standalone::count()).for_each(|row| println!("{}", standalone::label(row)));
}
