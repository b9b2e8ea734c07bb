//! What plugins that are already built rely on.

use crate::support::checkout;
use spinney_sdk::abi::{Column, Host, Node, Parameter, Plugin, Port, Receiver, Report, Str};
use spinney_sdk::data::{Leaf, Segment};
use std::mem::offset_of;

#[test]
#[cfg(target_pointer_width = "64")]
fn no_field_of_the_abi_moves() {
    macro_rules! pin {
        ($type:ty, $size:literal: $($field:ident $offset:literal),*) => {
            assert_eq!(size_of::<$type>(), $size, stringify!($type));
            $(assert_eq!(offset_of!($type, $field), $offset, stringify!($type.$field));)*
        };
    }
    pin!(Str, 16: items 0, count 8);
    pin!(Column, 72: name 0, layout 16, bytes 32, owner 48, retain 56, release 64);
    pin!(Plugin, 56: size 0, abi_version 4, name 8, version 24, nodes 40);
    pin!(Node, 112: size 0, default_view 4, name 8, help 24, opens 40, parameters 56, outputs 72, prepare 88, run 96, destroy 104);
    pin!(Parameter, 120: size 0, kind 4, name 8, help 24, unit 40, default 56, options 72, min 88, max 96, fields 104);
    pin!(Port, 40: size 0, name 8, kind 24);
    pin!(Host, 88: size 0, context 8, read_file 16, parallel_for 24, progress 32, cancelled 40, report 48, stat 56, wants 64, output 72, grow 80);
    pin!(Receiver, 16: target 0, receive 8);
    pin!(Report, 88: size 0, severity 4, message 8, help 24, parameter 40, file 56, start 72, end 80);
    pin!(Segment, 32: start 0, end 12, radius 24, parent 28);
    pin!(Leaf, 40: frame 0, parent 32, organ 36);
}

#[test]
fn the_c_header_is_current() {
    let config = cbindgen::Config::from_file(checkout("plugins/sdk/cbindgen.toml")).unwrap();
    let mut builder = cbindgen::Builder::new().with_config(config);
    for source in ["abi/mod.rs", "data/plant.rs"] {
        builder = builder.with_src(checkout("plugins/sdk/src").join(source));
    }
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    let header =
        String::from_utf8(header).unwrap().replace("#define Spinney", "#define SPINNEY_").replace("______", "_");
    let path = checkout("plugins/sdk/include/spinney.h");
    if std::env::var_os("SPINNEY_REWRITE").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == header, "run ./dev docs");
}
