import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.OWLOntology;

/**
 * Reads lines of tab-separated fields: an ontology's axioms, then statements. Prints a letter for whether the ontology
 * is inconsistent and one for whether it entails each statement: y, n, or e where HermiT failed. The letters end early
 * when the line's processor time is used up, and then with "!" if the process had to end.
 */
public class Judge {
    static OWLOntology parse(String axioms) {
        try {
            OWLOntology ontology = OWLManager.createOWLOntologyManager().createOntology();
            String text = "Ontology(<urn:t> " + axioms + ")";
            new OWLFunctionalSyntaxOWLParser().parse(new StringDocumentSource(text), ontology);
            return ontology;
        } catch (Exception unreadable) {
            unreadable.printStackTrace();
            System.exit(2);
            return null;
        }
    }

    static void answer(String[] fields, StringBuffer letters) {
        OWLOntology ontology = parse(fields[0]);
        Reasoner reasoner = null;
        for (String field : fields) {
            try {
                if (reasoner == null) reasoner = new Reasoner(new Configuration(), ontology);
                boolean holds = !reasoner.isConsistent()
                    || letters.length() > 0 && reasoner.isEntailed(parse(field).getLogicalAxioms());
                letters.append(holds ? 'y' : 'n');
            } catch (RuntimeException | VirtualMachineError failed) {
                letters.append('e');
                if (reasoner == null) return;
                reasoner = null;
            }
        }
    }

    @SuppressWarnings({"deprecation", "removal"})
    public static void main(String[] arguments) throws Exception {
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        long nanoseconds = Long.MAX_VALUE; // The first line loads the classes.
        for (String line; (line = lines.readLine()) != null; nanoseconds = Long.parseLong(arguments[0])) {
            String[] fields = line.split("\t", -1);
            StringBuffer letters = new StringBuffer();
            Thread worker = new Thread(() -> answer(fields, letters));
            worker.start();
            do worker.join(20);
            while (worker.isAlive() && ManagementFactory.getThreadMXBean().getThreadCpuTime(worker.getId()) < nanoseconds);
            String answered = "=" + letters;
            try {
                // HermiT doesn't heed an interruption in every loop. Java 20 and later can't stop a thread at all.
                if (worker.isAlive()) Thread.class.getMethod("stop").invoke(worker);
            } catch (ReflectiveOperationException unstoppable) {
                System.out.println(answered + "!");
                System.exit(0);
            }
            System.out.println(answered);
        }
    }
}
