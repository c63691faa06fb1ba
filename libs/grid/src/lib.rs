//! The block grid and the surfaces immersed in it
