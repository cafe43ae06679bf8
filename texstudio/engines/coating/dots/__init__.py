"""The method of the papers: paint flat dots, then coat the rest pixel by pixel."""
