//! The table method. `table_file` tries it with other tables.

#![no_main]

use huff::internal::{Coding};
use huff::{Options, Table};

huff_fuzz::method_target!(Coding::BuiltIn(0), Options::new().table(Table::built_in("en").unwrap()));
