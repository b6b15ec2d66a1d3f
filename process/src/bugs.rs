//! What the user is told of a panic.

use std::io::Write;
use std::sync::Once;

/// Follows the report of the first panic with whose fault it is.
pub fn own_up_to_panics() {
    const APOLOGY: &str = "error: this is a bug in breakline, not a fault in your model. \
                           Please report it, with the model and the command.\n";
    static TOLD: Once = Once::new();
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        TOLD.call_once(|| _ = std::io::stderr().write_all(APOLOGY.as_bytes()));
    }));
}
