import java.io.File;
import java.util.TreeSet;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

/** Prints a line for each PDF: its faults as PDF/A-3b, with tabs between them, or nothing. */
public class PdfA {
  public static void main(String[] paths) {
    VeraGreenfieldFoundryProvider.initialise();
    for (String path : paths) {
      System.out.println(String.join("\t", faults(new File(path))).replaceAll("\\R", " "));
    }
  }

  static TreeSet<String> faults(File pdf) {
    var faults = new TreeSet<String>();
    var foundry = Foundries.defaultInstance();
    try (var parser = foundry.createParser(pdf, PDFAFlavour.PDFA_3_B)) {
      var result = foundry.createValidator(PDFAFlavour.PDFA_3_B, false).validate(parser);
      for (var failed : result.getTestAssertions()) {
        faults.add("ISO 19005-3, " + failed.getRuleId().getClause() + ": " + failed.getMessage());
      }
      if (!result.isCompliant() && faults.isEmpty()) faults.add("It is not PDF/A-3b.");
    } catch (Exception error) {
      faults.add("It cannot be read: " + error.getMessage());
    }
    return faults;
  }
}
