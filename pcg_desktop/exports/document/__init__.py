"""What a document says of one exam, in order. The PDF and the shared page only draw it."""
