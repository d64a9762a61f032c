"""Cases of nonconforming work (ISO/IEC 17025, 7.10), and the holds that they put on references."""
