"""Municipal waste (Olapiriyakul and others 2019)."""
